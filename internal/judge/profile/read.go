package profile

import (
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"imscheck/internal/support/yamlform"

	"go.yaml.in/yaml/v3"

	"imscheck/internal/esp/aka"
	"imscheck/internal/protocols/identity"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/spelling"
)

// setter stores the value of one key. Its error says what the value must be,
// and never quotes it, since it may be a secret.
type setter = yamlform.Field

// lineError is a fault that has been given its place.
type lineError struct{ error }

func fromNode(n *yaml.Node) (*Profile, error) {
	p := &Profile{}
	var secret usimKeys
	err := mapping(p.setters(&secret))(n)
	if err != nil && !errors.As(err, &lineError{}) {
		return nil, fmt.Errorf("it must be %w", err)
	} else if err != nil {
		return nil, err
	}
	for _, i := range []*Identities{&p.ISIM, &p.AfterRefresh} {
		p.dropMalformed("impi", &i.IMPI)
		p.dropMalformed("home_domain", &i.HomeDomain)
	}
	if len(p.ISIM.IMPI) == usualIMSI && identity.IsIMSI(p.ISIM.IMPI) {
		p.Notes = append(p.Notes, "has an impi that is a bare IMSI, so its domain is not checked; add the domain, or write it as imsi")
	}
	p.USIM, err = secret.usim()
	return p, err
}

// Keys returns those that a profile may have at its top.
func Keys() []string { return yamlform.Fields(new(Profile).setters(&usimKeys{})).Keys() }

func (p *Profile) setters(secret *usimKeys) map[string]setter {
	supports := map[string]setter{}
	for _, f := range Features {
		supports[string(f)] = p.feature(f)
	}
	keys := map[string]setter{
		"imsi":       p.setIMSI,
		"mnc_digits": p.setMNCDigits,
		"release":    p.setRelease,
		"k":          block(&secret.k), "op": block(&secret.op), "opc": block(&secret.opc),
		"aka":          yamlform.Text(&secret.algorithm),
		"sip_password": yamlform.Text(&p.SIPPassword),
		"xcap_root":    yamlform.Text(&p.XCAPRoot), "xcap_username": yamlform.Text(&p.XCAPUsername), "xcap_password": yamlform.Text(&p.XCAPPassword),
		"forward_target": uri(&p.ForwardTarget), "deflect_target": uri(&p.DeflectTarget), "allowed_caller": uri(&p.AllowedCaller),
		"callee": uri(&p.Callee), "conference_factory": uri(&p.ConferenceFactory),
		"message_account": uri(&p.MessageAccount), "smsc": uri(&p.SMSC),
		"feature_code":     yamlform.Text(&p.FeatureCode),
		"no_reply_seconds": seconds(&p.NoReplyTimer),
		"after_refresh":    mapping(p.AfterRefresh.setters()),
		"supports":         mapping(supports),
		"waive":            yamlform.Node(&p.Waive), "require": yamlform.Node(&p.Require),
	}
	maps.Copy(keys, p.ISIM.setters())
	return keys
}

func (i *Identities) setters() map[string]setter {
	return map[string]setter{"impi": withoutScheme(&i.IMPI), "home_domain": withoutScheme(&i.HomeDomain), "impus": yamlform.Each(i.addIMPUs)}
}

// withoutScheme reads an IMPI or a domain, neither of which is a URI though they are copied from one.
func withoutScheme(to *string) setter {
	return func(n *yaml.Node) error {
		err := yamlform.Text(to)(n)
		*to = strings.TrimFunc(*to, surroundsIdentity)
		if scheme, rest, found := strings.Cut(*to, ":"); found && slices.Contains([]string{"sip", "sips"}, strings.ToLower(scheme)) {
			*to = strings.TrimFunc(rest, surroundsIdentity)
		}
		return err
	}
}

// surroundsIdentity knows what comes along when an identity is copied from a sentence or a header.
func surroundsIdentity(c rune) bool {
	return unicode.IsSpace(c) || unicode.Is(unicode.Quotation_Mark, c) || strings.ContainsRune(`<>,;.@\″′´`, c)
}

// dropMalformed leaves out an identity that no UE can have, so that it is not held against this one.
func (p *Profile) dropMalformed(key string, value *string) {
	_, domain, hasUser := strings.Cut(*value, "@")
	if !hasUser && key == "home_domain" {
		domain = *value
	}
	if strings.ContainsAny(domain, " \t\n#/@") {
		*value = ""
		p.Problems = append(p.Problems, fmt.Sprintf("has text after the domain of %s, which is therefore not used; a comment starts with a space and #", key))
	}
}

// addIMPUs also takes a list that lacks its brackets.
func (i *Identities) addIMPUs(n *yaml.Node) error {
	items := strings.FieldsFunc(n.Value, func(c rune) bool { return c == ',' || unicode.IsSpace(c) })
	if len(items) == 0 || slices.ContainsFunc(items, func(item string) bool { return asURI(item) == "" }) {
		items = []string{n.Value}
	}
	for _, item := range items {
		if asURI(item) == "" {
			return errors.New("a list of sip: or tel: URIs")
		}
		i.IMPUs = append(i.IMPUs, asURI(item))
	}
	return nil
}

func mapping(keys map[string]setter) setter {
	return func(n *yaml.Node) error {
		if n.Kind != yaml.MappingNode && n.Tag != "!!null" {
			return errors.New("lines of `key: value`, with a space after the colon")
		}
		seen := map[string]bool{}
		for i := 0; i+1 < len(n.Content); i += 2 {
			key, value := n.Content[i], n.Content[i+1]
			if value.Alias != nil && value.Alias.Kind == yaml.ScalarNode {
				value = value.Alias
			}
			name := strings.ToLower(key.Value)
			if name == "ki" { // as the vendors of SIMs call it
				name = "k"
			}
			set := keys[name]
			switch {
			case set == nil:
				return lineError{unknownKey(key, slices.Sorted(maps.Keys(keys)))}
			case seen[name]:
				return lineError{fmt.Errorf("line %d gives %s a second time; remove one", key.Line, name)}
			case strings.Contains(value.Value, notUTF8):
				return lineError{fmt.Errorf("line %d is not UTF-8; save the file as UTF-8", key.Line)}
			case value.Tag == "!!null":
				continue
			}
			seen[name] = true
			if err := set(value); errors.As(err, &lineError{}) {
				return err
			} else if err != nil {
				return lineError{fmt.Errorf("on line %d, %s must be %w", key.Line, name, err)}
			}
		}
		return nil
	}
}

func unknownKey(key *yaml.Node, known []string) error {
	name := ""
	if isPlainName(key.Value) {
		name = " " + strconv.Quote(key.Value)
	}
	return fmt.Errorf("line %d has an unknown key%s; the nearest known one is %q", key.Line, name, spelling.Nearest(key.Value, known))
}

// asURI returns "" for text that is none.
func asURI(text string) string {
	if text = strings.Trim(text, "<> "); sip.ParseURI(text).Scheme == "" {
		return ""
	}
	return text
}

func uri(to *string) setter {
	return func(n *yaml.Node) error {
		if *to = asURI(n.Value); *to == "" {
			return errors.New("a URI such as sip:user@example.org or tel:+15550100")
		}
		return nil
	}
}

func (p *Profile) setMNCDigits(n *yaml.Node) error {
	if p.MNCDigits, _ = strconv.Atoi(n.Value); p.MNCDigits != 2 && p.MNCDigits != 3 {
		return errors.New("one of 2, 3")
	}
	return nil
}

func (p *Profile) setRelease(n *yaml.Node) error {
	if p.Release, _ = ParseRelease(n.Value); !slices.Contains([]int{9, 14, 15, 16}, p.Release) {
		return errors.New("one of 9, 14, 15, 16")
	}
	return nil
}

func seconds(to *int) setter {
	return func(n *yaml.Node) error {
		if *to, _ = strconv.Atoi(n.Value); *to <= 0 {
			return errors.New("a whole number of seconds")
		}
		return nil
	}
}

// usualIMSI is the digits of nearly every IMSI, and the most that one may have.
const usualIMSI = 15

// lostZeros reports whether an IMSI is one of MCC 001, which is for tests, without its leading zeros.
// No country has an MCC that starts with 0 or 1 (ITU-T E.212).
func lostZeros(imsi string) bool {
	switch len(imsi) {
	case usualIMSI:
		return false
	case usualIMSI - 1:
		return strings.HasPrefix(imsi, "0101")
	case usualIMSI - 2:
		return imsi[0] == '1'
	}
	return strings.HasPrefix(imsi, "101")
}

// setIMSI takes the text of the node, so that an unquoted IMSI keeps its leading zeros.
func (p *Profile) setIMSI(n *yaml.Node) error {
	p.IMSI = strings.TrimPrefix(strings.Join(strings.Fields(n.Value), ""), "imsi-")
	switch {
	case strings.Contains(strings.ToUpper(p.IMSI), "E+"):
		return errors.New("all of its digits, which a spreadsheet has rounded away; format the column as text")
	case !identity.IsIMSI(p.IMSI):
		return errors.New("6 to 15 digits")
	case lostZeros(p.IMSI):
		p.IMSI = "00" + strings.TrimPrefix(p.IMSI, "0")
		p.Notes = append(p.Notes, "has an IMSI that lost its leading zeros; it is read with MCC 001")
	case len(p.IMSI) < usualIMSI-1 && p.IMSI[0] != '0':
		p.Notes = append(p.Notes, fmt.Sprintf("has an IMSI of only %d digits; check that it has not lost leading zeros", len(p.IMSI)))
	}
	return nil
}

func (p *Profile) feature(f Feature) setter {
	return func(n *yaml.Node) error {
		value := strings.ToLower(n.Value)
		yes := slices.Contains([]string{"true", "yes", "on", "y", "1"}, value)
		if !yes && !slices.Contains([]string{"false", "no", "off", "n", "0"}, value) {
			return errors.New("true or false")
		}
		if p.Supports == nil {
			p.Supports = map[Feature]bool{}
		}
		p.Supports[f] = yes
		return nil
	}
}

var hexPunctuation = strings.NewReplacer("0x", "", " ", "", "\t", "", "\n", "", ":", "", "-", "", ",", "")

func block(to **aka.Block) setter {
	return func(n *yaml.Node) error {
		b, err := hex.DecodeString(hexPunctuation.Replace(strings.ToLower(n.Value)))
		if err != nil || len(b) != len(aka.Block{}) {
			return errors.New("32 hex digits")
		}
		*to = (*aka.Block)(b)
		return nil
	}
}

type usimKeys struct {
	k, op, opc *aka.Block
	algorithm  string
}

func (u usimKeys) usim() (*aka.USIM, error) {
	switch algorithm := strings.ToLower(u.algorithm); {
	case algorithm != "" && algorithm != "milenage" && algorithm != "xor":
		return nil, errors.New("aka must be milenage or xor")
	case u.k == nil && u.op != nil, u.k == nil && u.opc != nil:
		return nil, errors.New("op and opc are of no use without k; add k")
	case u.k == nil:
		return nil, nil
	case algorithm == "xor":
		return aka.XOR(*u.k), nil
	case u.op != nil && u.opc != nil && aka.OPc(*u.k, *u.op) != *u.opc:
		return nil, errors.New("opc does not follow from k and op; keep only one of op and opc")
	case u.opc != nil:
		return aka.Milenage(*u.k, *u.opc), nil
	case u.op != nil:
		return aka.Milenage(*u.k, aka.OPc(*u.k, *u.op)), nil
	}
	return nil, errors.New("k alone is not enough for Milenage; add op or opc, or `aka: xor` for a test USIM")
}
