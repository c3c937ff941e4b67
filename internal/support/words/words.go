// Package words writes numbers and periods as the sentences of a report need them.
package words

import (
	"fmt"
	"strconv"
	"time"
)

// Seconds writes a duration as an engineer reads it.
func Seconds(d time.Duration) string {
	if d%time.Second == 0 {
		return strconv.FormatInt(int64(d/time.Second), 10) + " s"
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

// Count writes a number with its noun.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
