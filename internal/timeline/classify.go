package timeline

import (
	"cmp"
	"time"

	"imscheck/internal/esp/aka"
	"imscheck/internal/protocols/sip"
)

// Reply is how a REGISTER follows from the response to the one before.
type Reply uint8

// The replies.
const (
	Unprompted Reply = iota
	Answer           // to a challenge
	Reject           // of a challenge, as for a wrong MAC
	Resync           // with auts
	Retry            // after 423 or 420
)

const (
	// A REGISTER with a new Call-ID that comes later than this after a 401 is a new try and no reaction to it.
	reactionTime = 10 * time.Second
	// Even a REGISTER with a response is no answer to a challenge that is older than this.
	challengeLife = 10 * TransactionTimeout
)

// register is a REGISTER of the UE with the signs by which it is classified.
// Several are weighed, since any one may be the very fault that the rules are to find.
type register struct {
	*Event
	credentials sip.Credentials
	responds    bool // its credentials have a response
	resyncs     bool // they have auts
	secured     bool // it travels in SAs, or says that it does
	sameCall    bool // it has the Call-ID of the REGISTER before
	// followsLoss is set if its CSeq shows that the capture missed a REGISTER.
	followsLoss bool
}

func (t *tracker) signsOf(e *Event) register {
	g := register{Event: e, credentials: e.Credentials(sip.Authorization)}
	_, g.resyncs = g.credentials.Get("auts")
	g.responds = g.credentials.Value("response") != ""
	g.secured = e.ESP != nil || e.Has(sip.SecurityVerify) || e.isLostBetweenProtectedPorts()
	g.sameCall = e.Reg.Previous != nil && e.Reg.Previous.CallID == e.CallID
	g.followsLoss = t.showsLoss(g)
	return g
}

// classify works out what a REGISTER is meant to be.
func (t *tracker) classify(g register) {
	r := g.Reg
	g.Reply, g.Purpose = g.replyToChallenge(), r.purpose
	switch {
	case g.answersMissedChallenge():
		g.Reply, g.UnseenChallenge, g.Purpose = Answer, true, g.purposeAfterLoss()
		if g.Purpose == Initial && t.hidesRegistration(g) {
			g.Purpose, g.OtherPurpose = Refresh, Initial
		}
	case g.completesUnseenRegistration():
		g.Reply, g.UnseenChallenge, g.Purpose = Answer, true, Initial
	case g.Reply != Unprompted:
		g.Opening = r.opening && g.Reply != Answer
	case g.isRetry():
		g.Reply, g.Opening = Retry, r.opening || g.startsWithoutCredentials()
	case g.answersChallengeToPrevious():
		g.Reply = Answer
	case g.resyncs:
		g.Reply, g.Purpose, g.Opening = Resync, cmp.Or(r.purpose, Initial), !g.secured
	case g.rejectsUnseenChallenge():
		g.Reply, g.Purpose, g.Opening = Reject, Initial, true
	default:
		g.Purpose, g.OtherPurpose = t.purposeOf(g)
		g.Opening = g.Purpose == Initial
	}
}

// replyToChallenge returns what the REGISTER does with the 401 before it. It is Unprompted if there is none, or if it starts anew.
func (g register) replyToChallenge() Reply {
	r, elapsed := g.Reg, g.Time.Sub(g.Reg.challengeAt)
	switch {
	case !g.isChallenged():
		return Unprompted
	case g.resyncs:
		return Resync
	case g.Lost && g.FinalStatus() == 401:
		return Reject
	case g.Lost, g.responds:
		return Answer
	case g.givesUpChallenge():
		return Unprompted
	case !g.sameCall && g.Src.Addr() != r.Previous.Src.Addr(): // it starts anew from another address
		return Unprompted
	case g.claimsNewSAs() && !g.renewsOffer():
		return Answer // that lacks its response
	case g.sameCall && r.Scheme == Digest:
		return Answer
	case g.sameCall && elapsed < TransactionTimeout:
		return Reject
	case r.Scheme == AKA && r.Temporary != nil && elapsed < reactionTime:
		return Reject
	}
	return Unprompted
}

func (g register) isChallenged() bool {
	return g.Reg.status == 401 && g.Time.Sub(g.Reg.challengeAt) < challengeLife
}

// givesUpChallenge reports whether a REGISTER with no nonce starts anew: the 401
// refused an answer and offered no SAs, or the time to answer it has run out.
func (g register) givesUpChallenge() bool {
	if g.secured || g.credentials.Value("nonce") != "" {
		return false
	}
	r := g.Reg
	wasRefusal := r.Temporary == nil && r.Previous.Credentials(sip.Authorization).Value("response") != "" && r.reply == Answer
	return wasRefusal || g.Time.Sub(r.challengeAt) > TransactionTimeout
}

// claimsNewSAs reports whether the REGISTER is secured, other than by the SAs from before the challenge.
func (g register) claimsNewSAs() bool {
	onOldSAs := g.Reg.Current.carries(g.Event) && !g.Reg.Temporary.carries(g.Event)
	return g.secured && !onOldSAs
}

// renewsOffer reports whether it offers other SPIs than the REGISTER before, as one that refuses a challenge must.
func (g register) renewsOffer() bool {
	own, before := g.Mechanisms(sip.SecurityClient), g.Reg.Previous.Mechanisms(sip.SecurityClient)
	return len(own) > 0 && len(before) > 0 && own[0].SPIC != before[0].SPIC
}

// showsLoss believes a jump in CSeq of any size across a gap, and a small one wherever a REGISTER could have been missed.
func (t *tracker) showsLoss(g register) bool {
	if before := g.Reg.Previous; g.sameCall && g.CSeq > before.CSeq+1 && t.hasGap(before.Time, g.Time) {
		return true
	}
	return g.skipsANumber() && g.mayHaveMissedOneBefore()
}

func (g register) skipsANumber() bool {
	const most = 2 // further jumps are those of a counter that other requests share
	return g.sameCall && g.CSeq > g.Reg.Previous.CSeq+1 && g.CSeq <= g.Reg.Previous.CSeq+1+most
}

// mayHaveMissedOneBefore is false where direct evidence shows that a skipped CSeq was never sent.
func (g register) mayHaveMissedOneBefore() bool {
	before := g.Reg.Previous
	// Another exchange would have agreed other SAs.
	takesUpChallenge := g.isChallenged() && g.Reg.Temporary.carries(g.Event) && !g.renewsOffer()
	return !takesUpChallenge && !SharesNumberedPath(before, g.SIP)
}

// answersMissedChallenge reports whether the capture lacks both a REGISTER and the 401 that this one answers.
func (g register) answersMissedChallenge() bool {
	r := g.Reg
	if !g.followsLoss || !g.responds {
		return false
	}
	if r.Challenge == nil {
		return r.opening
	}
	return g.credentials.Value("nonce") != r.Challenge.Credentials(sip.WWWAuthenticate).Value("nonce") && !r.hasNextNonce()
}

// completesUnseenRegistration reports whether the UE registered afresh and the
// capture lacks what went in clear, as the filter "esp" leaves it.
func (g register) completesUnseenRegistration() bool {
	return !g.isChallenged() && !g.sameCall && g.responds && !g.asksToLeave() && g.isOnUnknownSAs() && g.hasNewNonce()
}

func (g register) isRetry() bool {
	if g.Reg.status == 420 {
		return g.Reg.purpose == Initial
	}
	return g.Reg.status == 423
}

func (g register) startsWithoutCredentials() bool {
	return g.Reg.purpose == Initial && !g.secured && !g.responds && !g.Lost
}

// answersChallengeToPrevious reports whether the capture lacks only the 401 to the REGISTER before.
func (g register) answersChallengeToPrevious() bool {
	if g.Reg.status != 0 || !g.sameCall {
		return false
	}
	isGrantedOnNewSAs := g.Lost && g.ESP != nil && g.Reg.opening // the capture lacks the answer too
	hasNewResponse := g.responds && g.hasNewNonce()
	answers := isGrantedOnNewSAs || hasNewResponse
	return answers && g.Time.Sub(g.Reg.Previous.Time) < TransactionTimeout
}

// rejectsUnseenChallenge reports whether it has the nonce of a 401 that the capture lacks, and no response.
func (g register) rejectsUnseenChallenge() bool {
	_, isAKA := aka.ParseNonce(g.credentials.Value("nonce"))
	switch {
	case g.Reg.status != 0 || g.responds || g.secured || !isAKA:
		return false
	case g.sameCall:
		return g.hasNewNonce()
	}
	return g.MayBeRetry()
}

func (g register) hasNewNonce() bool {
	before := g.Reg.Previous
	if before.Version == "" && !g.Reg.opening { // it was lost, with a nonce that may be this one
		return false
	}
	return g.credentials.Value("nonce") != before.Credentials(sip.Authorization).Value("nonce")
}

// MayBeRetry reports whether a REGISTER is the first in the capture and yet has the number of a second or third try.
func (e *Event) MayBeRetry() bool { return e.Reg.Previous == nil && e.CSeq >= 2 && e.CSeq <= 3 }

func (e *Event) isOnUnknownSAs() bool {
	r := e.Reg
	switch {
	case e.ESP == nil || r.Previous == nil:
		return false
	case r.Previous.ESP != nil && r.Previous.ESP.SPI == e.ESP.SPI:
		return false
	}
	return !r.Current.carries(e) && !r.Temporary.carries(e) && !r.Old.carries(e)
}

// isLostBetweenProtectedPorts is for a trace taken above IPsec, where only the port of a response shows that its request was secured.
func (e *Event) isLostBetweenProtectedPorts() bool {
	if !e.Lost || e.Reg.Current == nil {
		return false
	}
	port, server := int(e.Dst.Port()), e.Reg.Current.Server[0]
	return port == server.PortS || port == server.PortC
}

func (r *Registration) hasNextNonce() bool {
	return r.Accepted != nil && r.Accepted.Has(sip.AuthenticationInfo)
}
