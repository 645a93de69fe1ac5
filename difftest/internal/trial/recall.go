package trial

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

// Recall returns a reference's answer to a question. If the session has a Memory, the answer is kept there, so that many
// short processes on the same cases need not each start the reference.
func Recall[T any](t *Trial, question string, ask func() (T, error)) (answer T, err error) {
	if t.Setup.Memory == "" {
		return ask()
	}
	path := filepath.Join(t.Setup.Memory, fmt.Sprintf("%x", sha256.Sum256([]byte(question))))
	// A file that another process has not finished is not JSON.
	kept, err := os.ReadFile(path)
	if err == nil && json.Unmarshal(kept, &answer) == nil {
		return answer, nil
	}
	answer, err = ask()
	if err != nil {
		return answer, err
	}
	kept, err = json.Marshal(answer)
	if err != nil {
		return answer, err
	}
	return answer, os.WriteFile(path, kept, 0o600)
}
