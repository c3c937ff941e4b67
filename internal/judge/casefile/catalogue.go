package casefile

import (
	"bytes"
	"cmp"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"imscheck/internal/judge/check"
	"imscheck/internal/judge/script"
)

// Catalogue is a folder of case files, each named by its number. It reads a file when it is first asked for.
type Catalogue struct {
	files fs.FS
	// names and ids both list the cases. Only ids is in order, which takes a short run a noticeable time.
	names, ids func() []string

	mutex sync.Mutex
	cases map[string]*script.Case
	trees map[string]yamlTree // of the files that are being read ahead
}

const extension = ".yaml"

// NewCatalogue is for files that are built in, and tested: it panics on a faulty one.
func NewCatalogue(files fs.FS) *Catalogue {
	names := sync.OnceValue(func() []string {
		entries, _ := fs.ReadDir(files, ".") // a built-in folder can be read
		ids := make([]string, len(entries))
		for i, e := range entries {
			ids[i] = strings.TrimSuffix(e.Name(), extension)
		}
		return ids
	})
	ids := sync.OnceValue(func() []string { return slices.SortedFunc(slices.Values(names()), compareIDs) })
	return &Catalogue{files: files, names: names, ids: ids, cases: map[string]*script.Case{}, trees: map[string]yamlTree{}}
}

// IDs returns the number of each case, in the order of the specification.
func (c *Catalogue) IDs() []string { return slices.Clone(c.ids()) }

// Lookup returns the case with a number, in any letter case, or nil.
func (c *Catalogue) Lookup(id string) *script.Case {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.load(id)
}

// Source returns the file of a case, which must be in the catalogue.
func (c *Catalogue) Source(id string) []byte {
	text, _ := fs.ReadFile(c.files, id+extension) // as above
	return text
}

func (c *Catalogue) load(id string) *script.Case {
	i := slices.IndexFunc(c.names(), func(known string) bool { return strings.EqualFold(known, id) })
	if i < 0 {
		return nil
	}
	if id = c.names()[i]; c.cases[id] == nil {
		parsed, err := (&reader{library: builtIn{c}}).build(id+extension, c.treeOf(id), clauseOf)
		if err != nil {
			panic(err)
		}
		c.cases[id] = parsed
	}
	return c.cases[id]
}

// builtIn finds the cases that a built-in one uses, while the catalogue is locked.
type builtIn struct{ *Catalogue }

func (b builtIn) find(id string) (*script.Case, error) { return b.load(id), nil }
func (b builtIn) known() []string                      { return b.IDs() }

// All returns every case, in the order of IDs.
func (c *Catalogue) All() []*script.Case { return c.having("") }

// ForAudit returns the cases that an audit can file a procedure under.
func (c *Catalogue) ForAudit() []*script.Case { return c.having("\naudit:") }

func (c *Catalogue) having(text string) []*script.Case {
	ids := slices.DeleteFunc(c.IDs(), func(id string) bool { return !bytes.Contains(c.Source(id), []byte(text)) })
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.readAhead(ids)
	cases := make([]*script.Case, len(ids))
	for i, id := range ids {
		cases[i] = c.load(id)
	}
	clear(c.trees)
	return cases
}

// readAhead has another core read the YAML, from the last file backwards, while the cases are built from the first on.
func (c *Catalogue) readAhead(ids []string) {
	var trees []yamlTree
	for _, id := range ids {
		if c.cases[id] == nil {
			c.trees[id] = c.treeOf(id)
			trees = append(trees, c.trees[id])
		}
	}
	go func() {
		for _, tree := range slices.Backward(trees) {
			_, _ = tree() // load gets the same
		}
	}()
}

func (c *Catalogue) treeOf(id string) yamlTree {
	if tree := c.trees[id]; tree != nil {
		return tree
	}
	return sync.OnceValues(func() (*yaml.Node, error) { return parseYAML(c.Source(id)) })
}

// part5 starts the name of each case of TS 34.229-5.
const part5 = "5GS-"

// clauseOf returns what a built-in case cites. Of a test case of TS 34.229-5, that is the subclause with its test purposes.
func clauseOf(id string) string {
	number, isPart5 := strings.CutPrefix(id, part5)
	switch {
	case !isPart5:
		return check.Spec + " " + id
	case strings.HasPrefix(number, "A."):
		return "TS 34.229-5 " + number
	}
	return "TS 34.229-5 " + number + ".1"
}

func compareIDs(a, b string) int {
	a, aIsPart5 := strings.CutPrefix(a, part5)
	b, bIsPart5 := strings.CutPrefix(b, part5)
	switch {
	case aIsPart5 == bIsPart5:
		return slices.CompareFunc(strings.Split(a, "."), strings.Split(b, "."), compareParts)
	case aIsPart5:
		return 1
	}
	return -1
}

// compareParts puts 2 before 2a before 10, and those before the annexes of test cases and then those of procedures.
func compareParts(a, b string) int {
	rank := func(part string) int {
		if n, err := strconv.Atoi(strings.TrimRight(part, "abcdefghijklmnopqrstuvwxyz")); err == nil {
			return n
		}
		if part == "A" || part == "C" {
			return 2000
		}
		return 1000
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a, b))
}
