package sip

import (
	"net/netip"
	"strconv"
	"strings"
)

// DefaultPort is that of a URI which gives none.
const DefaultPort = 5060

// URI is a sip, sips, tel or other URI. Text that is none has no Scheme.
type URI struct {
	Raw    string
	Scheme string // in lower case
	User   string // of a tel URI the number; of a URN, all after the scheme
	Host   string // without brackets
	Port   int    // 0 if absent
	Params Params
}

// ParseURI splits a URI into its parts.
func ParseURI(s string) (u URI) {
	u.parse(s)
	return u
}

// parse is for a URI that is zero.
func (u *URI) parse(s string) {
	rest, isSIP := strings.CutPrefix(s, "sip:")
	if u.Raw = s; isSIP {
		u.Scheme = "sip"
	} else if scheme, after, found := cutByte(s, ':'); found && isToken(scheme) {
		u.Scheme, rest = strings.ToLower(scheme), after
	} else {
		return
	}
	switch u.Scheme {
	case "sip", "sips":
		if user, host, found := cutByte(rest, '@'); found {
			u.User, rest = user, host
		}
		rest, _, _ = cutByte(rest, '?')
		hostPort, params, _ := cutByte(rest, ';')
		u.Host, u.Port = splitHostPort(hostPort)
		u.Params = Params(params)
	case "tel":
		number, params, _ := cutByte(rest, ';')
		u.User, u.Params = number, Params(params)
	default:
		u.User = rest
	}
}

// splitHostPort gives the port -1 if it is there but no number.
func splitHostPort(s string) (string, int) {
	host, port, hasPort := cutByte(s, ':')
	if inner, ok := strings.CutPrefix(s, "["); ok {
		host, port, _ = cutByte(inner, ']')
		port, hasPort = strings.CutPrefix(port, ":")
	}
	if !hasPort {
		return host, 0
	}
	if n, ok := Number(port); ok && n <= 65535 {
		return host, int(n)
	}
	return host, -1
}

// IsSIP reports whether this is a sip or sips URI with a host.
func (u URI) IsSIP() bool { return u.Host != "" }

// HostAddr returns a host as an IP address, if it is one.
func HostAddr(host string) (netip.Addr, bool) {
	isName := host != "" && host[len(host)-1] > '9' && !strings.Contains(host, ":")
	if host == "" || isName {
		return netip.Addr{}, false // most names, without the cost of an error
	}
	addr, err := netip.ParseAddr(host)
	return addr, err == nil
}

// SameHost compares two hosts, names without case and addresses by value.
func SameHost(a, b string) bool {
	if equalFold(a, b) {
		return true
	}
	x, ok := HostAddr(a)
	y, _ := HostAddr(b)
	return ok && x == y
}

var visualSeparators = strings.NewReplacer("-", "", ".", "", "(", "", ")", "")

// Identity is the URI without its parameters, spelt so that equal identities are equal strings.
func (u URI) Identity() string {
	switch {
	case u.Scheme == "tel":
		return "tel:" + strings.ToLower(visualSeparators.Replace(Unescape(u.User)))
	case !u.IsSIP():
		return strings.ToLower(u.Raw)
	}
	host := lower(u.Host)
	if u.isBare(host) {
		return u.Raw
	}
	if u.Port != 0 {
		host += ":" + strconv.Itoa(u.Port)
	}
	if u.User == "" {
		return u.Scheme + ":" + host
	}
	return u.Scheme + ":" + Unescape(u.User) + "@" + host
}

// isBare reports whether the URI is written as sip:user@host and no more, with this spelling of its host.
func (u URI) isBare(host string) bool {
	rest, isSIP := strings.CutPrefix(u.Raw, "sip:")
	user, written, _ := cutByte(rest, '@')
	return isSIP && user != "" && written == host && strings.IndexByte(user, '%') < 0
}

// SameIdentity compares the URIs without their parameters.
func (u URI) SameIdentity(v URI) bool {
	if u.Raw == v.Raw {
		return true
	}
	if !u.IsSIP() {
		return u.Identity() == v.Identity()
	}
	return u.Scheme == v.Scheme && Unescape(u.User) == Unescape(v.User) && u.Port == v.Port && SameHost(u.Host, v.Host)
}

// Equal compares by RFC 3261 19.1.4 and RFC 3966 4.
func (u URI) Equal(v URI) bool {
	if u.Raw == v.Raw {
		return true
	}
	return u.SameIdentity(v) && u.paramsAgree(v) && v.paramsAgree(u)
}

func (u URI) paramsAgree(v URI) bool {
	for name := range u.Params.All() {
		other, shared := v.Params.Get(name)
		if shared && !strings.EqualFold(Unescape(u.Params.Value(name)), Unescape(other)) {
			return false
		}
		switch strings.ToLower(name) {
		case "user", "ttl", "method", "maddr", "transport":
			if !shared {
				return false
			}
		}
		if !shared && u.Scheme == "tel" {
			return false
		}
	}
	return true
}

// Address is a URI with its display name and header parameters.
type Address struct {
	Display string
	URI     URI
	Params  HeaderParams
}

// ParseAddress reads a name-addr or an addr-spec.
func ParseAddress(s string) (a Address) {
	a.parse(s)
	return a
}

// parse is for an Address that is zero.
func (a *Address) parse(s string) {
	var value string
	value, a.Params.Text = Split(s)
	from := 0
	if strings.HasPrefix(value, `"`) {
		from = min(closingQuote(value, 0)+1, len(value))
	}
	if open := strings.IndexByte(value[from:], '<'); open >= 0 && strings.HasSuffix(value, ">") {
		a.Display = unquote(trim(value[:from+open]))
		value = trim(value[from+open+1 : len(value)-1])
	}
	a.URI.parse(value)
}

// Hop is one element of Via.
type Hop struct {
	Protocol string // as SIP/2.0/UDP
	Host     string
	Port     int
	Params   Params
}

// ParseHop reads one element of Via.
func ParseHop(s string) Hop {
	value, params := Split(s)
	hop := Hop{Params: params}
	at := strings.LastIndexByte(value, '/') + 1
	for at < len(value) && isSpace(value[at]) {
		at++
	}
	for at < len(value) && !isSpace(value[at]) {
		at++
	}
	hop.Protocol = strings.ToUpper(squeeze(value[:at]))
	hop.Host, hop.Port = splitHostPort(squeeze(trim(value[at:])))
	return hop
}
