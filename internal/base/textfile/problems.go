package textfile

import "errors"

// maxProblems is how many bad rows one error names.
const maxProblems = 20

// Problems are what is wrong with the rows of a file.
type Problems []error

// Add reports whether to read on.
func (p *Problems) Add(problem error) bool {
	if len(*p) == maxProblems {
		*p = append(*p, errors.New("and more"))
		return false
	}
	*p = append(*p, problem)
	return true
}
