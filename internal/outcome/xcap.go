package outcome

import (
	"fmt"
	"strconv"
	"strings"

	"imscheck/internal/decode"
	"imscheck/internal/judge/check"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xmltree"
	"imscheck/internal/timeline"
	"imscheck/report"
)

// readXCAP takes each write for a procedure, and each read that fails, since that keeps the UE from writing.
func (r *reader) readXCAP() {
	var retried map[string][]*decode.Exchange // by method and target
	for i, x := range r.Exchanges {
		if !decode.IsXCAP(x.Request.Message) {
			continue
		}
		key := x.Request.Method + " " + x.Request.Target
		tries := retried[key]
		tries = append(tries, x)
		delete(retried, key)
		if isTriedAgain(x, r.Exchanges[i+1:]) {
			if retried == nil {
				retried = map[string][]*decode.Exchange{}
			}
			retried[key] = tries
		} else if isWrite(x) || isFailedRead(x) {
			r.settleXCAP(tries)
		}
	}
}

func isWrite(x *decode.Exchange) bool {
	return x.Request.Method == web.MethodPut || x.Request.Method == web.MethodDelete
}

// isFailedRead leaves out 404, which only says that a service has no settings yet.
func isFailedRead(x *decode.Exchange) bool {
	return x.Response != nil && x.Response.Status >= 400 && x.Response.Status != web.StatusNotFound
}

// isTriedAgain reports whether the UE repeats a request after a challenge or a stale entity tag.
func isTriedAgain(x *decode.Exchange, later []*decode.Exchange) bool {
	const mostBetween = 8 // bootstrapping, or a read of the new document
	if x.Response == nil {
		return false
	}
	switch x.Response.Status {
	case web.StatusUnauthorized, web.StatusProxyAuthRequired, web.StatusPreconditionFailed, web.StatusExpectationFailed:
	default:
		return false
	}
	for _, next := range later[:min(len(later), mostBetween)] {
		if next.Request.Method == x.Request.Method && next.Request.Target == x.Request.Target {
			return next.Request.Time.Sub(x.Request.Time) < 2*timeline.TransactionTimeout
		}
	}
	return false
}

func (r *reader) settleXCAP(tries []*decode.Exchange) {
	first, last := tries[0], lastOf(tries)
	p := r.begin(report.ProcedureXCAP, report.UE, first.Request.Stamp)
	for _, x := range tries {
		if p.frames = append(p.frames, x.Request.Frame); x.Response != nil {
			p.frames = append(p.frames, x.Response.Frame)
		}
	}
	method, response := quote(last.Request.Method), last.Response
	if response == nil {
		if r.showsWebSilence(p, last.Request, "the response to the "+method) {
			p.end(report.Unanswered, report.Network, last.Request.Stamp)
			p.blame(report.Network, p.Frame, "no response")
			p.Summary, p.Advice = "The XCAP server never answered the "+method+".", "Check the authentication proxy and the server behind it."
		}
		return
	}
	isFirstChallenge := response.Status == web.StatusUnauthorized && len(tries) == 1
	if isFirstChallenge && !r.showsWebSilence(p, response, "the answer to the XCAP server's challenge") {
		return
	}
	p.Status, p.Delay = response.Status, seconds(response.Time.Sub(first.Request.Time))
	if response.Status/100 == 2 {
		p.end(report.Completed, report.Network, response.Stamp)
		p.Summary = "The XCAP server stored the UE's " + method + "."
		return
	}
	p.end(report.Refused, report.Network, response.Stamp)
	p.blame(report.Network, response.Frame, strings.TrimSpace(strconv.Itoa(response.Status)+" "+web.StatusText(response.Status)))
	p.Reason, p.Advice = quote(response.Reason), xcapAdvice[response.Status]
	p.Summary = fmt.Sprintf("The XCAP server refused the %s with %s", method, quote(response.Label()))
	if detail := xcapError(response.Body); detail != "" {
		p.Reason, p.Summary = joinReasons(p.Reason, detail), p.Summary+" ("+detail+")"
	}
	if isFirstChallenge {
		p.Blame, p.Summary = report.UE, p.Summary+", and the UE never answered that challenge"
	}
	p.Summary += "."
}

// showsWebSilence is showsSilence for HTTP.
func (r *reader) showsWebSilence(p *procedure, after *decode.HTTP, awaited string) bool {
	deadline := after.Time.Add(timeline.TransactionTimeout)
	switch gap := check.WebGap(r.Timeline, after.Time, deadline); {
	case gap != nil:
		p.Summary = fmt.Sprintf("The capture may have missed %s: %s.", awaited, check.Describe(gap))
	case r.End < deadline:
		p.Summary = fmt.Sprintf("The capture ends before %s.", awaited)
	default:
		return true
	}
	return false
}

// xcapError returns the condition in a conflict report, with its phrase (RFC 4825 11).
func xcapError(body string) string {
	root, err := xmltree.Parse(body, nil)
	if err != nil || root.Tag != "xcap-error" || len(root.ChildElements()) == 0 {
		return ""
	}
	condition := root.ChildElements()[0]
	if phrase, _ := xmltree.Attr(condition, "phrase"); phrase != "" {
		return quote(condition.Tag + ": " + phrase)
	}
	return quote(condition.Tag)
}

var xcapAdvice = map[int]string{
	web.StatusBadRequest:           "Check the request's URI and headers.",
	web.StatusUnauthorized:         "Check the UE's credentials for XCAP: its password, or its GBA bootstrapping.",
	web.StatusForbidden:            "Check that the subscriber may use XCAP, and that the identity in the URI is the authenticated one.",
	web.StatusNotFound:             "Check the XCAP root, and that the subscriber has a simservs document.",
	web.StatusConflict:             "Check that the service is provisioned, and the body against the server's schema.",
	web.StatusPreconditionFailed:   "The document has changed since the UE read it, and the UE did not try again.",
	web.StatusUnsupportedMediaType: "Check that Content-Type fits what the URI selects.",
}
