package keylog

import (
	"encoding/csv"
	"slices"
	"strings"
	"unicode"
)

const (
	longestHeader = 16 << 10
	// A line that only looks like a header is given up after this many lines without a row.
	headerPatience = 64
	maxHeaders     = 16
)

// Columns that are set apart by spaces, in place of a separator.
const (
	anySpace  rune = -1
	wideSpace rune = -2 // two spaces or more, so that a name may have one
)

// header says how to read the rows of a table.
type header struct {
	separator rune
	columns   []label
	cells     []cell
	line      int
	proved    bool // a row has fitted it
}

// cell is a piece of a line. Its place is known only where spaces set the columns apart.
type cell struct {
	text       string
	start, end int
}

// tableScanner reads tables of vectors or of SIMs by their header row.
type tableScanner struct {
	*collector
	// headers has the readings of recent lines that may be one, likeliest first. The first row that fits settles it.
	headers []*header
	// unfinished is a row that breaks off inside quotes.
	unfinished string
}

// line reports whether the line is a row that gave keys, and returns the text of its other cells.
func (t *tableScanner) line(line string) (rest string, isRow bool) {
	if before := t.unfinished; before != "" {
		t.unfinished = ""
		if rest, isRow = t.row(before + " " + line); isRow {
			return rest, true
		}
	}
	if rest, isRow = t.row(line); isRow || t.srsRANRow(line) {
		return rest, true
	}
	if len(t.headers) > 0 && strings.Count(line, `"`)%2 == 1 {
		t.unfinished = line
	}
	t.headers = slices.DeleteFunc(t.headers, func(h *header) bool { return !h.proved && t.summary.line-h.line > headerPatience })
	if mayBeHeader(line) {
		t.expect(headersOf(line)...)
	}
	return "", false
}

func (t *tableScanner) expect(headers ...*header) {
	for _, h := range headers {
		h.line = t.summary.line
	}
	t.headers = append(headers, t.headers...)
	t.headers = t.headers[:min(len(t.headers), maxHeaders)]
}

func (t *tableScanner) row(line string) (string, bool) {
	return t.firstFit(func(h *header) []string { return h.split(line) })
}

func (t *tableScanner) firstFit(cellsUnder func(*header) []string) (string, bool) {
	damaged := false
	for _, h := range t.headers {
		cells := cellsUnder(h)
		damaged = damaged || h.hasDamagedKey(cells)
		if rest, ok := t.take(h.columns, cells); ok {
			h.proved, t.headers = true, append(t.headers[:0], h)
			t.summary.noteRow(h.hasDamagedKey(cells), true)
			return rest, true
		}
	}
	t.summary.noteRow(damaged, false)
	return "", false
}

// srsRANRow reads a row of user_db.csv that has lost the comment which names its columns.
func (t *tableScanner) srsRANRow(line string) bool {
	if !strings.Contains(line, ",mil,") && !strings.Contains(line, ",xor,") {
		return false
	}
	cells := strings.Split(line, ",")
	columns := []label{unlabelled, algorithm, subscriber, k, opType, opOrOPc}
	if len(cells) < len(columns) || imsiIn(cells[2]) == "" {
		return false
	}
	_, ok := t.take(columns, cells[:len(columns)])
	return ok
}

// take reads the cells of a row. A label that two columns have, as in ck1,ik1,ck2,ik2, starts another record.
func (t *tableScanner) take(columns []label, cells []string) (rest string, isRow bool) {
	if len(cells) == 0 || len(cells) > len(columns) {
		return "", false
	}
	records := make([]record, 1)
	var filled [labelCount]int
	var others []string
	for i, text := range cells {
		if named := labels[plainName(text)]; named == ck || named == ik {
			return "", false // a line of a log, with labels of its own
		}
		l := columns[i]
		if filled[l] == len(records) {
			records = append(records, record{})
		}
		if r := &records[filled[l]]; !r.set(l, text) {
			others = append(others, text)
		} else if r.values[l] != nil {
			filled[l]++
		}
	}
	first := &records[0]
	hasOnlyIK := first.values[ik] != nil && first.values[ck] == nil
	if !first.isComplete() && !hasOnlyIK {
		if first.k() != nil {
			t.addRecord(first) // to be counted
		}
		return "", false
	}
	if hasOnlyIK {
		t.addVector(first)
	}
	for i := range records {
		if r := &records[i]; i == 0 || r.isComplete() {
			r.complete(&record{identity: first.identity})
			t.addRecord(r)
		}
	}
	return strings.Join(others, " "), true
}

// hasDamagedKey reports whether a key starts as a number and is none of 128 bits, as after a spreadsheet has rounded it.
func (h *header) hasDamagedKey(cells []string) bool {
	if h.separator < 0 || len(cells) > len(h.columns) {
		return false
	}
	for i, text := range cells {
		text = strings.TrimSpace(text)
		looksLikeKey := len(text) >= 8 && strings.Trim(text, "0123456789abcdefABCDEFx.,+") == ""
		if h.columns[i].holdsKey() && looksLikeKey {
			if _, ok := parseValue(text); !ok {
				return true
			}
		}
	}
	return false
}

// mayBeHeader passes over most lines of a log at little cost: those that start with a time or hold a value.
func mayBeHeader(line string) bool {
	start := strings.TrimLeft(line, "[ ")
	if len(line) > longestHeader || start == "" || unicode.IsDigit(rune(start[0])) {
		return false
	}
	isValue := func(word string) bool { return len(word) >= hexLength && startsWithValue(word) }
	return !hasWord(line, isValue) && hasWord(line, func(word string) bool { return fieldOf(word).holdsKey() })
}

func hasWord(line string, test func(string) bool) bool {
	for at := 0; at < len(line); at++ {
		end := wordEnd(line, at)
		if end > at && test(line[at:end]) {
			return true
		}
		at = end
	}
	return false
}

// headersOf reads the line with each of its marks as the separator. The reading that knows the most columns comes first.
func headersOf(line string) []*header {
	if h := vendorsHeader(line); h != nil {
		return []*header{h}
	}
	separators := []rune{',', ';', '\t', '|'}
	for _, c := range line {
		isMark := unicode.IsPunct(c) || unicode.IsSymbol(c) || unicode.IsControl(c)
		if isMark && len(separators) < maxHeaders && !slices.Contains(separators, c) {
			separators = append(separators, c)
		}
	}
	var headers []*header
	for _, separator := range append(separators, wideSpace, anySpace) {
		h := &header{separator: separator}
		var names []string
		if separator < 0 {
			h.cells = spacedCells(strings.Replace(line, "#", " ", 1), separator)
			names = texts(h.cells)
		} else {
			names = separated(line, separator)
		}
		if h.name(names) {
			headers = append(headers, h)
		}
	}
	slices.SortStableFunc(headers, func(a, b *header) int { return b.known() - a.known() })
	return headers
}

// vendorsHeader reads the "var_out: ICCID/IMSI/KI/OPC" of a SIM vendor's output file, whose rows have spaces in place of the slashes.
func vendorsHeader(line string) *header {
	title, list, _ := strings.Cut(line, ":")
	if plainName(title) != "varout" {
		return nil
	}
	names := strings.Split(list, "/")
	if h := (&header{separator: anySpace, cells: make([]cell, len(names))}); h.name(names) {
		return h
	}
	return nil
}

// name sets the columns, and reports whether they can give a key.
func (h *header) name(names []string) bool {
	for _, name := range names {
		h.columns = append(h.columns, fieldOf(name))
	}
	has := func(wanted ...label) bool {
		return slices.ContainsFunc(h.columns, func(l label) bool { return slices.Contains(wanted, l) })
	}
	return h.known() >= 2 && has(ik, k, someKey)
}

func (h *header) known() (n int) {
	for _, l := range h.columns {
		if l != unlabelled {
			n++
		}
	}
	return n
}

// split returns the cells of a row, without the empty ones at its end.
func (h *header) split(line string) []string {
	if h.separator > 0 {
		cells := separated(line, h.separator)
		for len(cells) > 0 && strings.TrimSpace(cells[len(cells)-1]) == "" {
			cells = cells[:len(cells)-1]
		}
		return cells
	}
	if len(line) > longestHeader {
		return nil
	}
	words := spacedCells(line, anySpace)
	if len(words) == len(h.cells) {
		return texts(words)
	}
	// A cell is empty or has a space in it, so each word belongs to the name that it stands under.
	cells := make([]string, len(h.cells))
	i := 0
	for _, word := range words {
		for i < len(h.cells) && h.cells[i].end <= word.start {
			i++
		}
		if i < len(h.cells) && h.cells[i].start < word.end {
			cells[i] = strings.TrimSpace(cells[i] + " " + word.text)
		}
	}
	return cells
}

func separated(line string, separator rune) []string {
	if strings.Contains(line, `"`) {
		r := csv.NewReader(strings.NewReader(line))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = separator, true, separator != '\t'
		if cells, err := r.Read(); err == nil {
			return cells
		}
	}
	return strings.Split(line, string(separator))
}

func spacedCells(line string, separator rune) []cell {
	var cells []cell
	at := 0
	for word := range strings.FieldsSeq(line) {
		start := at + strings.Index(line[at:], word)
		if continues := separator == wideSpace && len(cells) > 0 && line[at:start] == " "; continues {
			start, cells = cells[len(cells)-1].start, cells[:len(cells)-1]
			at++
		} else {
			at = start
		}
		at += len(word)
		cells = append(cells, cell{line[start:at], start, at})
	}
	return cells
}

func texts(cells []cell) []string {
	all := make([]string, len(cells))
	for i, c := range cells {
		all[i] = c.text
	}
	return all
}
