package cli

import "testing"

func TestTheLineOfProgress(t *testing.T) {
	for want, bytes := range map[string][2]int64{
		"reading: 12 MB": {12e6, -1},
		"reading: [==========                    ]  33% of 300 MB": {100e6, 300e6},
		"reading: [==============================] 100% of 300 MB": {400e6, 300e6},
	} {
		if got := progressLine(bytes[0], bytes[1]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
