package rules

import "testing"

func TestTheFormOfAnIMEI(t *testing.T) {
	for id, want := range map[string]bool{
		"<urn:gsma:imei:90420156-025763-0>":        true,
		"<URN:GSMA:IMEI:90420156-025763-0>":        true,
		"urn:gsma:imei:90420156-025763-0":          false,
		"<urn:gsma:imei:904201560-25763-0>":        false,
		"<urn:gsma:imei:9042015N-025763-0>":        false,
		"<urn:gsma:imei:90420156-025763-00":        false,
		"<urn:gsma:imsi:90420156-025763-0>":        false,
		"<urn:gsma:imei:90420156-025763-0;svn=42>": false,
	} {
		if isIMEIURN(id) != want {
			t.Errorf("%s: want %t", id, want)
		}
	}
}
