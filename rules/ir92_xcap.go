package rules

import (
	"cmp"

	"github.com/beevik/etree"

	"imscheck/internal/decode"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xcap"
	"imscheck/internal/protocols/xmltree"

	"slices"
	"strings"

	"imscheck/internal/judge/check"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/words"
)

// The rows for SIP ask for a SIP message, so XCAP has a table of its own.
var voLTEProfileForXCAP = &check.Table{Cite: voLTEProfile.Cite, Title: "The VoLTE profile for XCAP, under supports.ir92", Rows: slices.Concat(
	always(ir92XCAPProduct, ir92XCAPUser),
	when(writesXCAP, ir92IfMatch, ir92Scope, ir92KeepsRules, ir92Deactivation, ir92UnreachableToo),
).As(advisory)}

var writesXCAP = is("in a PUT or DELETE", func(c *message) bool { return c.HTTP.IsWrite() })

var ir92IfMatch = ir92("if-match", "2.3.2", &rule{Field: "If-Match", Fault: "writes without naming the version that it changes", Check: func(c *message) outcome {
	return want(c.HTTP.Request.Header.Get("If-Match") != "", "an entity tag", "")
}})

var ir92XCAPProduct = ir92("xcap-product", "2.6", &rule{Field: "User-Agent", Fault: "does not name the profile and the handset", Check: func(c *message) outcome {
	return wantProduct(c.HTTP.Request.Header.Values("User-Agent"))
}})

var ir92XCAPUser = ir92("xcap-user", "2.2.2", &rule{Field: "Request-URI", Fault: "is not for the document of the default public identity", Check: func(c *message) outcome {
	identities, user := c.Reg.Identities(), c.HTTP.Target.User
	if len(identities) == 0 {
		return needs(needsRegistration)
	}
	if user == "" || sip.SameTarget(identities[0].Raw, user) {
		return ok
	}
	return want(slices.ContainsFunc(c.HTTP.Before, findsNoDocument), identities[0].Raw, user)
}})

func findsNoDocument(x *decode.Exchange) bool {
	return x.Response != nil && x.Response.Status == web.StatusNotFound && xcap.ParseTarget(x.Request.Target).Node == ""
}

// writtenService returns the name of the service element that a write is within, or "" for the whole document.
func writtenService(r *check.Request) string {
	if steps := r.Target.Steps; len(steps) > 1 {
		return steps[1].Name.Local
	}
	return ""
}

// writtenElements returns those of a name in the body of a PUT.
func writtenElements(r *check.Request, name string) []*etree.Element {
	if r.Request.Method != web.MethodPut || r.Target.Attribute != "" {
		return nil
	}
	root, err := r.Document.ParseBody(&r.Target, r.Request.Body)
	switch {
	case err != nil:
		return nil
	case root.Tag == name:
		return []*etree.Element{root}
	}
	return xmltree.Descendants(root, name)
}

// storedRules returns those that the service of a write is known to have had before it, and whether they are all.
func storedRules(r *check.Request) (rules []*etree.Element, all bool) {
	set := r.Document.Service(writtenService(r)).Child(xcap.CP("ruleset"))
	if writtenService(r) == "" || set.Element == nil {
		return nil, false
	}
	return xmltree.Children(set.Element, xcap.CP("rule")), set.Whole()
}

func ruleID(rule *etree.Element) string {
	id, _ := xmltree.Attr(rule, "id")
	return id
}

func hasRule(rules []*etree.Element, id string) bool {
	return slices.ContainsFunc(rules, func(rule *etree.Element) bool { return ruleID(rule) == id })
}

func ruleHas(rule *etree.Element, name string) bool { return len(xmltree.Descendants(rule, name)) > 0 }

var ir92Scope = ir92("xcap-scope", "2.3.2", &rule{Fault: "writes more than one service, or more than one of its rules", Check: func(c *message) outcome {
	rules := len(writtenElements(c.HTTP, "rule"))
	return first(want(writtenService(c.HTTP) != "" || c.HTTP.Target.Err != nil, "the node of one service", "the whole document").In("Request-URI"),
		want(rules <= 1, "at most one rule", words.Count(rules, "rule")).In("body"))
}})

var ir92KeepsRules = ir92("xcap-rule-kept", "2.3.8, 2.3.9", &rule{Field: "body", Fault: "adds or removes a rule where it should edit the one that is stored", Check: func(c *message) outcome {
	r := c.HTTP
	const toRule = 4 // simservs, the service, ruleset and rule
	steps := r.Target.Steps
	if r.Request.Method == web.MethodDelete {
		isRule := len(steps) == toRule && steps[toRule-1].Name.Local == "rule" && r.Target.Attribute == ""
		return want(!isRule, "a PUT with rule-deactivated", "a DELETE of the rule").In("Method")
	}
	stored, all := storedRules(r)
	written := writtenElements(r, "rule")
	for _, rule := range written {
		if all && !hasRule(stored, ruleID(rule)) {
			return bad("the id of a stored rule", "the new id "+ruleID(rule))
		}
	}
	if len(writtenElements(r, "ruleset")) == 0 { // the other rules stay as they are
		return ok
	}
	for _, rule := range stored {
		if !hasRule(written, ruleID(rule)) {
			return bad("the rule "+ruleID(rule)+" too", "a ruleset without it")
		}
	}
	return ok
}})

var ir92Deactivation = ir92("xcap-deactivation", "2.3.8, 2.3.9", &rule{Field: "body", Fault: "switches off all the rules of a service in place of deactivating one", Check: func(c *message) outcome {
	for _, service := range []string{xcap.Diversion, xcap.IncomingBarring, xcap.OutgoingBarring} {
		if c.HTTP.Document.Service(service).Active() != xcap.No && switchesOff(c.HTTP, service) {
			return bad("rule-deactivated among the conditions of the rule", "<"+service+` active="false">`)
		}
	}
	return ok
}})

func switchesOff(r *check.Request, service string) bool {
	isFalse := func(text string) bool { value, valid := xcap.Boolean(text); return valid && !value }
	if r.Target.Attribute == "active" {
		return writtenService(r) == service && isFalse(xcap.AttributeValue(r.Request.Body))
	}
	return slices.ContainsFunc(writtenElements(r, service), func(e *etree.Element) bool {
		active, _ := xmltree.Attr(e, "active")
		return isFalse(active)
	})
}

// forwardsOn returns the target of the live rule with a condition, or "".
func forwardsOn(rules []*etree.Element, condition string) string {
	for _, rule := range rules {
		if targets := xmltree.Descendants(rule, "target"); len(targets) > 0 && ruleHas(rule, condition) && !ruleHas(rule, "rule-deactivated") {
			return xmltree.Text(targets[0])
		}
	}
	return ""
}

// The two rules take a request each, so the first of them is excused by the second.
var ir92UnreachableToo = ir92("xcap-both-unreachable", "2.3.8", &rule{Field: "body", Fault: "activates only one of the rules for not-registered and not-reachable", Check: func(c *message) outcome {
	stored, _ := storedRules(c.HTTP)
	written := writtenElements(c.HTTP, "rule")
	for _, pair := range [][2]string{{"not-registered", "not-reachable"}, {"not-reachable", "not-registered"}} {
		target, twin := forwardsOn(written, pair[0]), pair[1]
		hasTwin := slices.ContainsFunc(stored, func(rule *etree.Element) bool { return ruleHas(rule, twin) })
		if target == "" || !hasTwin || isWrittenNext(c, twin) {
			continue
		}
		if other := forwardsOn(slices.Concat(written, stored), twin); !sip.SameTarget(target, other) {
			return bad("the rule for "+twin+" forwarding to "+target+" too", cmp.Or(other, "it is deactivated"))
		}
	}
	return ok
}})

// isWrittenNext reports whether one of the next few requests writes a condition.
func isWrittenNext(c *message, condition string) bool {
	const few = 6
	later := c.Timeline.Exchanges[len(c.HTTP.Before)+1:]
	return slices.ContainsFunc(later[:min(few, len(later))], func(x *decode.Exchange) bool { return strings.Contains(x.Request.Body, condition) })
}
