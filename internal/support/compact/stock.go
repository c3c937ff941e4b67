package compact

// Stock is a Room for values of one type. Its zero value is ready, for one goroutine.
type Stock[T any] struct{ lent []T }

// New lends a zero value. When the array is used up it starts a larger one, and the earlier values keep the old for good.
func (s *Stock[T]) New() *T {
	if len(s.lent) == cap(s.lent) {
		s.lent = make([]T, 0, 2*cap(s.lent)+1)
	}
	s.lent = s.lent[:len(s.lent)+1]
	return &s.lent[len(s.lent)-1]
}

// Lend returns a copy of the value that lasts until Clear.
func (s *Stock[T]) Lend(value *T) *T {
	lent := s.New()
	*lent = *value
	return lent
}

// Clear takes back what was lent.
func (s *Stock[T]) Clear() {
	clear(s.lent)
	s.lent = s.lent[:0]
}
