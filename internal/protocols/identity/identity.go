// Package identity derives IMS identities from an IMSI (TS 23.003 clause 13).
package identity

import "strings"

const (
	prefix = "ims.mnc"
	suffix = ".3gppnetwork.org"
)

// IsIMSI reports whether s has the form of one.
func IsIMSI(s string) bool { return len(s) >= 6 && len(s) <= 15 && isDigits(s) }

func isDigits(s string) bool {
	for _, c := range []byte(s) {
		if c < '0' || c > '9' {
			return false
		}
	}
	return true
}

// HomeDomains returns the home domain for an MNC of the given length. The IMSI
// does not show that length, so for 0 both candidates are returned.
func HomeDomains(imsi string, mncDigits int) []string {
	var domains []string
	if mncDigits != 3 {
		domains = append(domains, prefix+"0"+imsi[3:5]+".mcc"+imsi[:3]+suffix)
	}
	if mncDigits != 2 {
		domains = append(domains, prefix+imsi[3:6]+".mcc"+imsi[:3]+suffix)
	}
	return domains
}

// LooksDerived reports whether user@host was meant to be derived from an IMSI, rightly or not.
func LooksDerived(user, host string) bool {
	return len(user) >= 14 && IsIMSI(user) && hasSuffix(host)
}

// WithoutNID drops the label that a private network adds to a home domain.
func WithoutNID(host string) string {
	const label = "ims.nid"
	if len(host) >= len(label) && strings.EqualFold(host[:len(label)], label) {
		_, after, _ := strings.Cut(strings.ToLower(host[len(label):]), ".")
		return "ims." + after
	}
	return host
}

// codesOf returns the MNC and MCC of a domain in the form of TS 23.003 13.2.
func codesOf(host string) (mnc, mcc string, ok bool) {
	const mncAt, mccAt = len(prefix), len(prefix + "001.mcc")
	if len(host) != len(prefix+"001.mcc001"+suffix) {
		return "", "", false
	}
	mnc, mcc = host[mncAt:mncAt+3], host[mccAt:mccAt+3]
	hasLabels := equalFold(host[:mncAt], prefix) && equalFold(host[mncAt+3:mccAt], ".mcc") && hasSuffix(host)
	return mnc, mcc, hasLabels && isDigits(mnc) && isDigits(mcc)
}

func equalFold(a, b string) bool { return a == b || strings.EqualFold(a, b) }

func hasSuffix(host string) bool {
	return len(host) > len(suffix) && equalFold(host[len(host)-len(suffix):], suffix)
}

// IsMisspeltHomeDomain reports whether host is under 3gppnetwork.org and lacks the form that TS 23.003 13.2 gives a home domain there.
func IsMisspeltHomeDomain(host string) bool {
	_, _, ok := codesOf(WithoutNID(host))
	return !ok && strings.HasSuffix(strings.ToLower(host), suffix)
}

// IsHomeDomain reports whether host is one of HomeDomains.
func IsHomeDomain(host, imsi string, mncDigits int) bool {
	mnc, mcc, ok := codesOf(host)
	if !ok || mcc != imsi[:3] {
		return false
	}
	asThreeDigits := mncDigits != 2 && mnc == imsi[3:6]
	asTwoDigits := mncDigits != 3 && mnc[0] == '0' && mnc[1:] == imsi[3:5]
	return asThreeDigits || asTwoDigits
}
