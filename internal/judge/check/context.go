package check

import (
	"slices"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/esp"
	"imscheck/internal/judge/mode"
	"imscheck/internal/judge/profile"
	"imscheck/internal/timeline"
)

// Settings are the same for every message of a UE.
type Settings struct {
	Book       *Book
	Profile    *profile.Profile
	Policy     Policy // nil if the lab has none
	Edition    Edition
	Tolerance  time.Duration
	Mode       mode.Mode
	Keys       *esp.Keyring
	Bootstraps timeline.Bootstraps
}

// Context is one message with all that a check may look at.
type Context struct {
	*Settings
	// Event is a copy, so that a step can say what the message is to be taken for. It is zero for HTTP.
	timeline.Event
	HTTP     *Request
	Timeline *timeline.Timeline
	// Earlier has the messages that the case has matched so far.
	Earlier []*timeline.Event
	// Refreshed is set once the ISIM has its after_refresh content.
	Refreshed bool

	// What the running check has relied on.
	edition      Edition
	askedEdition bool
	since        capture.Time // the start of the history that it read; 0 if none
}

// Rel9 makes the check run once for each edition.
func (c *Context) Rel9() bool {
	c.askedEdition = true
	return c.edition == Rel9
}

// ReliesOn records that a breach counts only if the capture is whole since then.
func (c *Context) ReliesOn(since capture.Time) {
	if since = max(since, 1); c.since == 0 || since < c.since {
		c.since = since
	}
}

// ReliesOnNothing is for a breach that no missed message could undo.
func (c *Context) ReliesOnNothing() { c.since = 0 }

// Registration returns the state that the message met, and records that the check relies on it.
func (c *Context) Registration() *timeline.Registration {
	c.ReliesOn(c.Reg.Since)
	return c.Reg
}

// KnownDialog returns an empty dialog if the capture has shown nothing of it.
func (c *Context) KnownDialog() *timeline.Dialog {
	if c.Dialog == nil {
		return &timeline.Dialog{}
	}
	c.ReliesOn(c.Dialog.Since)
	return c.Dialog
}

// LastMatched returns the latest matched message that passes the test, or nil.
func (c *Context) LastMatched(test func(*timeline.Event) bool) *timeline.Event {
	for _, e := range slices.Backward(c.Earlier) {
		if test(e) {
			c.ReliesOn(e.Time)
			return e
		}
	}
	return nil
}
