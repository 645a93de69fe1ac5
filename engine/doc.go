// Package engine is Cedar, the authorization language, for a Go service.
//
// Load policies into a [PolicySet] and entities into [Entities], once, then call [PolicySet.Authorize] for each request.
// The engine needs nothing but the standard library.
//
// Each Parse function takes a file's name, for its errors, and its bytes, in UTF-8 or UTF-16. A fault in the input is
// a *[source.Error], which gives the file, line and cause.
//
// The subpackages hold the data that this one takes and gives: values (value, extension), syntax trees (ast),
// schemas (schema), and the readers and writers of policy text (syntax) and of JSON (cedarjson).
package engine
