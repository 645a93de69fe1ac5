// Package tuning has the sizes at which the engine changes its method. No answer may depend on one.
//
// Generated cases seldom reach them, so the build tag tiny makes each about 1 or 2, and the targets are run on that build too.
package tuning

// Each is its usual value, or its tiny one.
const (
	ValuesScanned   = usual*16 + tiny*1       // elements or fields that are scanned or sorted in place
	SmallJSON       = usual*4096 + tiny*1     // bytes of JSON whose items get their room at once
	KeysScanned     = usual*8 + tiny*1        // keys of an object that are scanned for a repeat
	LargestKeptFile = usual*(32<<10) + tiny*1 // bytes of a file that a store points into
	MaxRestarts     = usual*12 + tiny*1       // rounds of loading in which a policy starts again
	MaxPooledBytes  = usual*(1<<16) + tiny*1  // of a writer that is used again
	InlineNodes     = usual*40 + tiny*2       // of a type that is printed without a common type
	FewKeys         = usual*16 + tiny*1       // of a fork of the index, which are asked about one by one
	MaxPlans        = usual*256 + tiny*2      // actions whose plans are kept
	FieldsScanned   = usual*16 + tiny*1       // of a record, by a compiled read
	MaxPaths        = usual*256 + tiny*2      // paths of attributes that are followed once for a request
	LongestPath     = usual*8 + tiny*2        // attributes in such a path
	MaxSamplesKept  = usual*(1<<20) + tiny*2  // environments that validation keeps for like scopes
	LargestBlock    = usual*1024 + tiny*2     // items that a store allocates at once
	MaxLayers       = usual*8 + tiny*2        // of the moves of a changed store
	ReplacedSlack   = usual*(64<<10) + tiny*1 // bytes that may be replaced before a store is built anew
	MaxWalkKept     = usual*1024 + tiny*1     // entities in the map of a walk that is used again
	RunsPerEntity   = usual*24 + tiny*1       // of ancestors that any entity may keep
	RunsPerParent   = usual*8 + tiny*0        // and the further ones for each of its parents
	PlainJSONDepth  = usual*64 + tiny*2       // of the data that the short way reads
	EntriesScanned  = usual*8 + tiny*1        // of a table that has no index
	MaxLeaf         = usual*512 + tiny*2      // entries of a table that is not split
	FewToSort       = usual*6 + tiny*1        // keys that are sorted by comparing them
)
