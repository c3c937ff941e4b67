package sip

import "strings"

// Header names a header field that some rule reads. Other fields are kept only in Raw.
type Header uint8

// The headers.
const (
	other Header = iota
	Accept
	AcceptContact
	AuthenticationInfo
	Authorization
	CallID
	Contact
	ContentEncoding
	ContentLength
	ContentType
	CSeq
	Event
	Expires
	From
	Geolocation
	GeolocationRouting
	HistoryInfo
	InReplyTo
	MaxForwards
	MinExpires
	PAccessNetworkInfo
	PAssertedIdentity
	PAssertedService
	PAssociatedURI
	PCalledPartyID
	PChargingVector
	PEarlyMedia
	PPreferredIdentity
	PPreferredService
	Path
	Privacy
	ProxyAuthenticate
	ProxyAuthorization
	ProxyRequire
	RAck
	RecordRoute
	RequestDisposition
	Require
	RetryAfter
	Route
	RSeq
	SecurityClient
	SecurityServer
	SecurityVerify
	ServiceRoute
	SessionExpires
	SIPETag
	SubscriptionState
	Supported
	To
	Unsupported
	UserAgent
	Via
	WWWAuthenticate
)

const headerCount = WWWAuthenticate + 1

// A Message has one bit for each header.
const _ = uint64(1 << (headerCount - 1))

var longNames = [...]string{
	Accept:             "Accept",
	AcceptContact:      "Accept-Contact",
	AuthenticationInfo: "Authentication-Info",
	Authorization:      "Authorization",
	CallID:             "Call-ID",
	Contact:            "Contact",
	ContentEncoding:    "Content-Encoding",
	ContentLength:      "Content-Length",
	ContentType:        "Content-Type",
	CSeq:               "CSeq",
	Event:              "Event",
	Expires:            "Expires",
	From:               "From",
	Geolocation:        "Geolocation",
	GeolocationRouting: "Geolocation-Routing",
	HistoryInfo:        "History-Info",
	InReplyTo:          "In-Reply-To",
	MaxForwards:        "Max-Forwards",
	MinExpires:         "Min-Expires",
	PAccessNetworkInfo: "P-Access-Network-Info",
	PAssertedIdentity:  "P-Asserted-Identity",
	PAssertedService:   "P-Asserted-Service",
	PAssociatedURI:     "P-Associated-URI",
	PCalledPartyID:     "P-Called-Party-ID",
	PChargingVector:    "P-Charging-Vector",
	PEarlyMedia:        "P-Early-Media",
	PPreferredIdentity: "P-Preferred-Identity",
	PPreferredService:  "P-Preferred-Service",
	Path:               "Path",
	Privacy:            "Privacy",
	ProxyAuthenticate:  "Proxy-Authenticate",
	ProxyAuthorization: "Proxy-Authorization",
	ProxyRequire:       "Proxy-Require",
	RAck:               "RAck",
	RecordRoute:        "Record-Route",
	RequestDisposition: "Request-Disposition",
	Require:            "Require",
	RetryAfter:         "Retry-After",
	Route:              "Route",
	RSeq:               "RSeq",
	SecurityClient:     "Security-Client",
	SecurityServer:     "Security-Server",
	SecurityVerify:     "Security-Verify",
	ServiceRoute:       "Service-Route",
	SessionExpires:     "Session-Expires",
	SIPETag:            "SIP-ETag",
	SubscriptionState:  "Subscription-State",
	Supported:          "Supported",
	To:                 "To",
	Unsupported:        "Unsupported",
	UserAgent:          "User-Agent",
	Via:                "Via",
	WWWAuthenticate:    "WWW-Authenticate",
}

// byName has each long name in lower case, and the compact forms.
var byName = func() map[string]Header {
	names := map[string]Header{
		"a": AcceptContact, "i": CallID, "m": Contact, "e": ContentEncoding, "l": ContentLength,
		"c": ContentType, "o": Event, "f": From, "d": RequestDisposition, "k": Supported, "t": To, "v": Via, "x": SessionExpires,
	}
	for h, name := range longNames {
		names[strings.ToLower(name)] = Header(h)
	}
	return names
}()

// String returns the long name.
func (h Header) String() string { return longNames[h] }

// Lookup finds a header by any spelling of its name.
func Lookup(name string) (Header, bool) {
	h := byName[strings.ToLower(name)]
	return h, h != other
}

// usualName returns the header of a line that starts with the usual spelling of its name and a colon, as nearly all do.
func usualName(line string) Header {
	for _, h := range byInitial[line[0]%32] {
		if name := longNames[h]; len(line) > len(name) && line[len(name)] == ':' && line[:len(name)] == name {
			return h
		}
	}
	return other
}

var byInitial = func() (all [32][]Header) {
	for h := other + 1; h < headerCount; h++ {
		initial := longNames[h][0] % 32
		all[initial] = append(all[initial], h)
	}
	return all
}()
