package check

import (
	"errors"
	"strings"

	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xcap"
	"imscheck/internal/protocols/xmltree"
)

// Request is an HTTP exchange with what came before it.
type Request struct {
	*decode.Exchange
	Target   xcap.Target
	Document *xcap.Document // as it stood before this request
	Before   []*decode.Exchange
	// Challenge is the 401 that this request is the answer to, or nil.
	Challenge *decode.HTTP
	// Realms has the latest challenges of the same server.
	Realms string
	// Inherits is set once the server has sent a document with a fault, which the UE may write back.
	Inherits bool
}

// IsWrite reports whether the request would change the document.
func (r *Request) IsWrite() bool {
	return r.Request.Method == web.MethodPut || r.Request.Method == web.MethodDelete
}

// Status is that of the response, or 0.
func (r *Request) Status() int {
	if r.Response == nil {
		return 0
	}
	return r.Response.Status
}

// Unreadable returns why the body of a message is beyond this program, or nil.
func (r *Request) Unreadable(m *decode.HTTP) error {
	if errors.Is(m.BodyErr, web.ErrBodyTooLarge) || errors.Is(m.BodyErr, web.ErrUnknownCoding) {
		return m.BodyErr
	}
	if _, err := r.Document.ParseBody(&r.Target, m.Body); r.Target.Attribute == "" && errors.Is(err, xmltree.ErrLimit) {
		return err
	}
	return nil
}

// Credentials returns the content of Authorization.
func (r *Request) Credentials() sip.Credentials {
	return sip.ParseCredentials(r.Request.Header.Get("Authorization"))
}

// HasCredentials is false for the first request to a BSF too, whose response is empty.
func (r *Request) HasCredentials() bool {
	c := r.Credentials()
	if !strings.EqualFold(c.Scheme(), "Digest") {
		return c.Scheme() != ""
	}
	return c.Value("nonce") != "" || c.Value("response") != ""
}
