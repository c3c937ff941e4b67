package compact

// Stock is a Room for values of one type. Its zero value is ready, for one goroutine.
type Stock[T any] struct{ lent []T }

// Reserve makes room for n more values. If that takes new memory, the values in the old stay valid, even past Clear.
func (s *Stock[T]) Reserve(n int) {
	if cap(s.lent)-len(s.lent) < n {
		s.lent = make([]T, 0, max(2*cap(s.lent), n))
	}
}

// New lends a zero value.
func (s *Stock[T]) New() *T {
	s.Reserve(1)
	s.lent = s.lent[:len(s.lent)+1]
	return &s.lent[len(s.lent)-1]
}

// Copy lends a copy of the value, which lasts until Clear.
func (s *Stock[T]) Copy(value *T) *T {
	lent := s.New()
	*lent = *value
	return lent
}

// Clear takes back what was lent.
func (s *Stock[T]) Clear() {
	clear(s.lent)
	s.lent = s.lent[:0]
}
