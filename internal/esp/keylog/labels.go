package keylog

import (
	"slices"
	"strings"
	"unicode/utf8"

	"imscheck/internal/esp"
	"imscheck/internal/esp/aka"
)

const (
	maxFiller     = 4       // words between a label and its value, as in "CK (16 bytes) is"
	maxCandidates = 1 << 18 // pairs of unlabelled values
)

// labelScanner pairs CK with IK, on one line or on two, and K with the OP or OPc near it.
type labelScanner struct {
	*collector

	waiting []label // labels whose values have not come yet
	filler  int
	values  [labelCount][]aka.Block // of the current line
	inOrder []single                // the same
	imsis   []string                // the numbers on it that may be one

	context  esp.Key // the RAND and identity for the next pair
	half     single  // a key that waits for the other
	last     single  // the second of the latest pair on two lines
	lastSpan int
	k, opc   single // that wait for each other

	// The latest of each, paired or not.
	lastK, lastOP, lastOPc single
	// xorK is the latest K, for a line that goes on to name its algorithm.
	xorK    single
	saysXOR bool

	loose      []aka.Block // the latest unlabelled value that was alone on its line
	candidates []esp.Key
}

type single struct {
	label label
	value aka.Block
	line  int
}

func (s *labelScanner) line(line string) {
	for l := range s.values {
		s.values[l] = s.values[l][:0]
	}
	s.inOrder, s.imsis = s.inOrder[:0], s.imsis[:0]
	for at := 0; at < len(line); {
		if !isAlnum(line[at]) {
			at++
		} else {
			at = s.word(line, at)
		}
	}
	if s.filler > 0 { // only a label at the very end of a line has its value on the next
		s.waiting = s.waiting[:0]
	}
	s.filler = maxFiller - 1
	s.takeRAND()
	s.takeSubscriber(line)
	s.takeKeys()
	s.takeLoose()
}

// word takes in the word at an offset and returns where to go on.
func (s *labelScanner) word(line string, at int) int {
	end := wordEnd(line, at)
	word := line[at:end]
	if len(s.waiting) > 0 || len(word) >= hexLength {
		if values, n := readHex(line[at:]); n > 0 {
			for i, v := range values {
				if i == 0 || len(s.waiting) > 0 {
					s.assign(v)
				}
			}
			return at + n
		}
	}
	switch l := labelOf(word); {
	case l != unlabelled:
		// "CK/IK:" names two values. Any other label replaces the one before.
		if both := len(s.waiting) == 1 && s.filler == 0 && s.waiting[0]+l == ck+ik && l <= ik; !both {
			s.waiting = s.waiting[:0]
		}
		s.waiting, s.filler = append(s.waiting, l), 0
		if value, n := readBareBase64(line[end:]); n > 0 {
			s.assign(value)
			return end + n
		}
		return end
	case strings.EqualFold(word, "nonce"):
		nonce := strings.TrimLeft(line[end:], " \t:=\"'[")
		nonce = nonce[:len(nonce)-len(strings.TrimLeftFunc(nonce, isBase64))]
		if c, ok := aka.ParseNonce(nonce); ok {
			s.values[rand] = append(s.values[rand], c.RAND)
		}
	case len(word) >= 14 && len(word) <= 15 && strings.Trim(word, "0123456789") == "":
		s.context.Identity = strings.Clone(word)
		s.imsis = append(s.imsis, s.context.Identity)
	case strings.EqualFold(word, "xor"):
		if s.saysXOR = true; s.xorK.label == k {
			s.addXOR(s.xorK.value)
		}
	case strings.EqualFold(word, "spi"):
		s.summary.onlySPIs = true
	}
	if s.filler++; s.filler > maxFiller {
		s.waiting = s.waiting[:0]
	}
	return end
}

func isBase64(c rune) bool {
	if c >= utf8.RuneSelf {
		return false
	}
	return isAlnum(byte(c)) || c == '+' || c == '/' || c == '='
}

func (s *labelScanner) assign(value aka.Block) {
	l := unlabelled
	if len(s.waiting) > 0 {
		l = s.waiting[0]
		s.waiting = append(s.waiting[:0], s.waiting[1:]...)
	}
	s.values[l] = append(s.values[l], value)
	s.inOrder = append(s.inOrder, single{label: l, value: value})
	if l != k {
		return
	}
	if s.xorK = (single{label: l, value: value}); s.saysXOR {
		s.addXOR(value)
	}
}

func (s *labelScanner) takeRAND() {
	if values := s.values[rand]; len(values) > 0 {
		s.context.RAND = values[0]
	}
}

func (s *labelScanner) add(ckValue, ikValue aka.Block) {
	if !s.placed[ckValue] && !s.placed[ikValue] {
		s.ring.AddKey(esp.Key{CK: ckValue, IK: ikValue, RAND: s.context.RAND, Identity: s.context.Identity})
		s.summary.Pairs++
	}
	s.context = esp.Key{}
}

func (s *labelScanner) addSingles(a, b single) {
	if a.label == ik {
		a, b = b, a
	}
	s.add(a.value, b.value)
}

func (s *labelScanner) takeKeys() {
	cks, iks := s.values[ck], s.values[ik]
	if pairs := min(len(cks), len(iks)); pairs > 0 {
		s.dropHalf()
		for i := range pairs {
			if len(s.values[rand]) == pairs {
				s.context.RAND = s.values[rand][i]
			}
			s.add(cks[i], iks[i])
		}
		return
	}
	for _, l := range []label{ck, ik} {
		for _, value := range s.values[l] {
			s.takeSingle(single{l, value, s.summary.lines})
		}
	}
}

func (s *labelScanner) takeSingle(now single) {
	other := ck + ik - now.label
	switch {
	case s.half.label == other:
		s.addSingles(s.half, now)
		s.last, s.lastSpan, s.half = now, now.line-s.half.line, single{}
	case s.last.label == other && now.line-s.last.line < s.lastSpan:
		// Nearer than the key that it was paired with, which must have been a stray.
		s.addSingles(s.last, now)
		s.last = single{}
	default:
		s.dropHalf()
		s.half = now
	}
}

// dropHalf gives up waiting for the other key. IK alone still verifies null encryption.
func (s *labelScanner) dropHalf() {
	switch {
	case s.placed[s.half.value]:
	case s.half.label == ik:
		s.ring.AddKey(esp.Key{IK: s.half.value})
		s.summary.Pairs++
	case s.half.label == ck:
		s.summary.loneCK++
	}
	s.half = single{}
}

// takeLoose keeps unlabelled values in every order, in case the file has nothing better.
func (s *labelScanner) takeLoose() {
	values := s.values[unlabelled]
	if len(values) == 0 || len(values) > 5 || len(s.candidates) >= maxCandidates {
		return
	}
	if len(values) == 1 {
		values, s.loose = slices.Concat(s.loose, values), []aka.Block{values[0]}
	}
	for i, a := range values {
		for _, b := range values[:i] {
			s.candidates = append(s.candidates, esp.Key{CK: b, IK: a}, esp.Key{CK: a, IK: b})
		}
	}
}

func (s *labelScanner) finish() {
	if s.dropHalf(); s.summary.Found() != "" {
		return
	}
	for _, key := range s.candidates {
		s.ring.AddKey(key)
	}
	s.summary.Candidates = len(s.candidates) / 2
}
