package timeline

import (
	"strings"

	"imscheck/internal/capture"
)

// Absence is a stretch of time in which a UE was registering from another address.
type Absence struct {
	// Since is its first REGISTER from there. It is zero if the UE has never left.
	Since capture.Stamp
	// Until is 0 unless it has come back.
	Until capture.Time
}

// noteMove is for a REGISTER under a private identity. If another address had that, on the same device, the device has left it.
func (d *Directory) noteMove(u *UE, impi string, register sighting) {
	key := nameKey(impi)
	other := d.byName[key]
	switch {
	case other == nil || other == u || marksEmergency(register.Message) || other.forEmergency: // that has a connection of its own
		return
	case !other.hasSIP || other.Addr == u.Addr || other.instance != u.instance:
		return
	}
	other.Away = Absence{Since: register.Stamp}
	if u.Away.Since.Frame != 0 {
		u.Away.Until, d.byName[strings.Clone(key)] = register.Time, u
	}
}
