package sip

import (
	"slices"
	"strings"
	"testing"
)

const sample = "INVITE sip:b@example.net SIP/2.0\r\nv: SIP / 2.0 / UDP [2001:db8::1] : 5070 ; branch = z9hG4bK1 ,\r\n SIP/2.0/TCP far\r\n" +
	"FROM : \"A; <a>, \\\"x\\\"\" <sip:a@example.net;tag=inner>;TAG=outer\r\nt: sip:b@example.net;tag=bare\r\ni: c\r\nCSeq: 7\tINVITE\r\n" +
	"Authorization: Digest cnonce=\"a,nonce=b\", nonce = \"n\",qop=auth\r\nSecurity-Client: tls;q=1, ipsec-3gpp;q=0.1;alg=a, IPSEC-3GPP;ALG=B;q=0.5\r\n" +
	"c: multipart/mixed;boundary=\"x\"\r\nl: 50\r\n\r\n--x\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n--x--\r\n"

func TestOddButLawfulSpelling(t *testing.T) {
	m, err := Parse([]byte(sample))
	if err != nil || m.Fault != nil {
		t.Fatal(err, m)
	}
	hop, credentials := ParseHop(m.First(Via)), m.Credentials(Authorization)
	got := []string{m.Branch, m.FromTag, m.ToTag, m.CallID, m.CSeqMethod, hop.Protocol, hop.Host, m.List(Via)[1], m.Address(From).Display,
		credentials.Value("nonce"), credentials.Value("qop"), m.Mechanisms(SecurityClient)[0].Alg, m.Part("application/sdp")}
	want := []string{"z9hG4bK1", "outer", "bare", "c", "INVITE", "SIP/2.0/UDP", "2001:db8::1", "SIP/2.0/TCP far", `A; <a>, "x"`, "n", "auth", "b", "v=0"}
	if !slices.Equal(got, want) || hop.Port != 5070 || m.CSeq != 7 {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestURIsCompareByRFC3261(t *testing.T) {
	for pair, equal := range map[[2]string]bool{
		{"sip:%61@EXAMPLE.net;Transport=TCP", "SIP:a@example.net;transport=tcp"}: true,
		{"sip:a@example.net;other=1", "sip:a@example.net"}:                       true,
		{"sip:[2001:DB8:0::1]", "sip:[2001:db8::1]"}:                             true,
		{"tel:+1-555-0100", "tel:+15550100"}:                                     true,
		{"sip:A@example.net", "sip:a@example.net"}:                               false,
		{"sip:a@example.net", "sip:a@example.net:5060"}:                          false,
		{"sip:a@example.net", "sips:a@example.net"}:                              false,
		{"sip:a@example.net;user=phone", "sip:a@example.net"}:                    false,
		{"sip:a@example.net;other=1", "sip:a@example.net;other=2"}:               false,
	} {
		if a, b := ParseURI(pair[0]), ParseURI(pair[1]); a.Equal(b) != equal || b.Equal(a) != equal {
			t.Errorf("%v: equal should be %t", pair, equal)
		}
	}
}

// wantSameWithMemo holds the parameters that a Memo has parsed to those that a search finds.
func wantSameWithMemo(t *testing.T, m *Message) {
	remembering := m.Source().Restore(new(Message))
	remembering.UseMemo(new(Memo))
	for _, name := range []string{"expires", "sos", "nonce", "qop", "q"} {
		for _, pair := range [][2]func(string) (string, bool){
			{m.Address(Contact).Params.Get, remembering.Address(Contact).Params.Get},
			{m.Credentials(m.credentialsHeader()).Get, remembering.Credentials(m.credentialsHeader()).Get},
		} {
			want, wantFound := pair[0](name)
			if got, found := pair[1](name); got != want || found != wantFound {
				t.Fatalf("%s is %q (%t) with a memo, and %q (%t) without", name, got, found, want, wantFound)
			}
		}
	}
}

func FuzzNextStop(f *testing.F) {
	f.Add("ipsec-3gpp\xbb\xa2\xbc:=-#+!;alg=\"a\"<", 1)
	f.Fuzz(func(t *testing.T, s string, from int) {
		from = min(max(from, 0), len(s))
		want := from
		for want < len(s) && strings.IndexByte(`;"<`, s[want]) < 0 {
			want++
		}
		if got := nextStop(s, from, ';'); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("SIP/2.0 401 No\nContact: *\nWWW-Authenticate: Digest ck=\"00\"\nContent-Encoding: gzip\n\nx"))
	f.Add([]byte("REGISTER sip:a SIP/2.0\r\nm: <sip:a;q=2> ; +a=\"<;sos\" ;; EXPIRES = 7;expires=8;q\r\n\r\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Parse(data)
		if err != nil {
			return
		}
		if !strings.HasSuffix(string(data), m.Raw) || m.IsRequest() && m.Method == "" {
			t.Fatalf("the raw bytes or the method are lost: %+v", m)
		}
		m.Parts()
		wantSameWithMemo(t, m)
		for h := Accept; h <= WWWAuthenticate; h++ {
			if m.Count(h) != len(m.Lines(h)) || len(m.Addresses(h)) != len(m.List(h)) {
				t.Fatalf("the views of %s disagree", h)
			}
			m.Mechanisms(h)
			m.Credentials(h).IsAKA()
			for _, a := range m.Addresses(h) {
				ParseHop(a.URI.Raw)
				for name, value := range a.Params.Text.All() { // the search and the walk must agree on the first parameter
					if got := a.Params.Value(name); got != value && isToken(name) {
						t.Fatalf("%s of %q is %q or %q", name, a.Params.Text, got, value)
					}
					break
				}
			}
		}
	})
}
