package keylog

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"

	"go.yaml.in/yaml/v3"

	"imscheck/internal/esp/aka"
	"imscheck/internal/support/limits"
)

// outline finds the records of a JSON or YAML document. The fields of one may lie in
// objects inside each other, as free5GC has them, but never in two items of a list.
type outline struct {
	*collector
	open []container
}

// container is an object or a list that is being read.
type container struct {
	label  label
	isList bool
	own    record
	// repeats is set if a label comes twice, so that the structure does not say what belongs together.
	repeats bool
	bytes   []byte   // of a list of numbers
	inner   []record // complete ones, which may yet learn whose they are
}

// readDocument reads what is JSON or YAML at the start of r. It returns the same text again, and whether it was JSON to its end.
func readDocument(r io.Reader, c *collector) (again io.Reader, isJSON bool) {
	var seen bytes.Buffer
	o := outline{collector: c}
	limited := &io.LimitedReader{R: r, N: limits.KeyJSON}
	isJSON = o.readJSON(io.TeeReader(limited, &seen)) && limited.N > 0
	if !isJSON && len(c.placed) == 0 {
		_, _ = io.CopyN(&seen, r, int64(limits.KeyYAML+1-seen.Len())) // an error comes back when the text is read again
		if seen.Len() <= limits.KeyYAML && mayHaveRecords(seen.Bytes()) {
			o.readYAML(seen.Bytes())
		}
	}
	return io.MultiReader(&seen, r), isJSON
}

// readJSON takes any number of documents, as mongoexport writes them.
func (o *outline) readJSON(r io.Reader) (whole bool) {
	defer o.closeAll()
	d := json.NewDecoder(r)
	d.UseNumber()
	name, named := "", false
	for len(o.open) <= limits.KeyDepth {
		token, err := d.Token()
		if err != nil {
			return errors.Is(err, io.EOF) && len(o.open) == 0
		}
		switch token := token.(type) {
		case json.Delim:
			if token == '{' || token == '[' {
				o.enter(name, token == '[')
			} else {
				o.leave()
			}
		case string:
			if !named && len(o.open) > 0 && !o.top().isList {
				name, named = token, true
				continue
			}
			o.scalar(name, token)
		case json.Number:
			o.scalar(name, token.String())
		}
		name, named = "", false
	}
	return false
}

// mayHaveRecords is false for a log whose lines are all "word: text", and no word a key's. That is YAML too, and slow to read as such.
func mayHaveRecords(text []byte) bool {
	hasBrackets := bytes.IndexByte(text, '[') >= 0 || bytes.IndexByte(text, '{') >= 0
	if hasBrackets || bytes.Count(text, []byte("\r")) > bytes.Count(text, []byte("\n")) {
		return true
	}
	harmless := map[string]bool{} // a log starts its lines with few words
	for line := range bytes.Lines(text) {
		if len(bytes.TrimSpace(line)) == 0 || line[0] == '#' {
			continue
		}
		name, _, _ := bytes.Cut(line, []byte(":"))
		if harmless[string(name)] {
			continue
		}
		if !isAlnum(line[0]) || fieldOf(string(bytes.TrimSpace(name))).holdsKey() {
			return true
		}
		harmless[string(name)] = true
	}
	return false
}

func (o *outline) readYAML(text []byte) {
	for d := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var doc yaml.Node
		if d.Decode(&doc) != nil {
			return
		}
		for _, n := range doc.Content {
			o.node("", n)
		}
	}
}

func (o *outline) node(name string, n *yaml.Node) {
	switch {
	case n.Kind == yaml.ScalarNode:
		o.scalar(name, n.Value)
	case n.Kind == yaml.AliasNode:
		o.scalar(name, n.Alias.Value)
	case len(o.open) > limits.KeyDepth:
	case n.Kind == yaml.SequenceNode:
		o.enter(name, true)
		for _, item := range n.Content {
			o.node("", item)
		}
		o.leave()
	default:
		o.enter(name, false)
		for i := 0; i+1 < len(n.Content); i += 2 {
			o.node(n.Content[i].Value, n.Content[i+1])
		}
		o.leave()
	}
}

func (o *outline) top() *container { return &o.open[len(o.open)-1] }

// labelFor passes the label of a container on to what only wraps its value, as in "ck": {"$binary": {"base64": ...}}.
func (o *outline) labelFor(name string) label {
	switch name {
	case "", "value", "data", "hex", "bytes", "base64", "$binary":
		if len(o.open) > 0 {
			return o.top().label
		}
	}
	return fieldOf(name)
}

func (o *outline) enter(name string, isList bool) {
	o.open = append(o.open, container{label: o.labelFor(name), isList: isList, own: record{identity: imsiIn(name)}})
}

func (o *outline) scalar(name, text string) {
	if len(o.open) == 0 {
		return
	}
	c, l := o.top(), o.labelFor(name)
	if c.isList && l != unlabelled && len(c.bytes) <= blockSize {
		if n, err := strconv.ParseInt(text, 10, 16); err == nil {
			c.bytes = append(c.bytes, byte(n))
			return
		}
	}
	before := c.own.values[l]
	if c.own.set(l, text) && before != nil {
		c.repeats = true
	}
}

func (o *outline) leave() {
	c := *o.top()
	o.open = o.open[:len(o.open)-1]
	if len(c.bytes) == blockSize {
		c.own.values[c.label] = (*aka.Block)(c.bytes)
	}
	if c.repeats {
		c.own = record{}
	}
	context := record{identity: c.own.identity}
	if len(c.inner) == 1 {
		context.values[rand] = c.own.values[rand]
	}
	for i := range c.inner {
		c.inner[i].complete(&context)
	}
	isPart := len(o.open) > 0 && !o.top().isList && !c.own.isComplete()
	if isPart {
		o.top().merge(&c.own)
	} else if c.own.isComplete() || c.own.k() != nil {
		c.inner = append(c.inner, c.own)
	}
	if len(o.open) > 0 {
		o.top().inner = append(o.top().inner, c.inner...)
		return
	}
	for i := range c.inner {
		o.place(&c.inner[i])
	}
}

func (c *container) merge(part *record) {
	for l, value := range part.values {
		if value != nil && c.own.values[l] != nil {
			c.repeats = c.repeats || *value != *c.own.values[l]
		}
	}
	c.own.complete(part)
}

// closeAll keeps what a document had before it broke off.
func (o *outline) closeAll() {
	for len(o.open) > 0 {
		o.leave()
	}
}

func (o *outline) place(r *record) {
	o.addRecord(r)
	for l, value := range r.values {
		hasPartner := r.isSubscriber()
		if label(l) == ck || label(l) == ik {
			hasPartner = r.isVector()
		}
		isUsed := hasPartner || value == r.k()
		if value != nil && isUsed {
			o.placed[*value] = true
		}
	}
}
