package keylog

import "strings"

// This file pairs each K of a log with an OP or OPc.

// takeSubscriber is called at the end of each line.
func (s *labelScanner) takeSubscriber(line string) {
	imsi := s.imsiOfWholeEntry(line)
	for _, now := range s.inOrder {
		if imsi == "" {
			s.pairWithNeighbours(now)
		}
		s.noteLatest(now)
	}
	s.pairFirsts(imsi)
}

// imsiOfWholeEntry returns the IMSI of a line that has one, with one K and one OP or OPc. It is "" for any other line.
func (s *labelScanner) imsiOfWholeEntry(line string) string {
	isWhole := len(s.imsis) == 1 && len(s.values[k]) == 1 && len(s.values[op])+len(s.values[opc]) == 1
	namesIMSI := func(word string) bool { return strings.EqualFold(word, "imsi") } // the number may be an IMEI
	if isWhole && hasWord(line, namesIMSI) {
		return s.imsis[0]
	}
	return ""
}

// pairWithNeighbours tries each K with the OP or OPc before it and with the one after it.
// A log does not show where an entry ends, and one that lacks a value must not shift the rest.
func (s *labelScanner) pairWithNeighbours(now single) {
	switch now.label {
	case k:
		for _, before := range []single{s.lastOP, s.lastOPc} {
			if before.label != unlabelled {
				s.addMilenage(now.value, before, "")
			}
		}
	case op, opc:
		if s.lastK.label == k {
			s.addMilenage(s.lastK.value, now, "")
		}
	}
}

func (s *labelScanner) noteLatest(now single) {
	switch now.label {
	case k:
		s.lastK = now
	case op:
		s.lastOP = now
	case opc:
		s.lastOPc = now
	}
}

// pairFirsts pairs the first K of a line with the first OP or OPc of a line, however far apart they are.
func (s *labelScanner) pairFirsts(imsi string) {
	for _, l := range []label{k, op, opc} {
		if len(s.values[l]) == 0 {
			continue
		}
		if found := (single{label: l, value: s.values[l][0]}); l == k {
			s.k = found
			s.summary.loneK++
		} else {
			s.opc = found
		}
	}
	if s.k.label == unlabelled || s.opc.label == unlabelled {
		return
	}
	s.addMilenage(s.k.value, s.opc, imsi)
	s.k, s.opc = single{}, single{}
}
