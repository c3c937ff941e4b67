package keylog

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"imscheck/internal/esp"
	"imscheck/internal/esp/aka"
	"imscheck/internal/support/limits"
)

func blockOf(text string) aka.Block {
	b, _ := hex.DecodeString(text)
	return aka.Block(b)
}

const otherHex = "e0e1e2e3e4e5e6e7e8e9eaebecedeeef"

// Each has one vector, with its RAND.
var vectorForms = map[string]string{
	"commas":               "rand,ck,ik\n$RAND,$CK,$IK\n",
	"semicolons and title": "Vectors of CK and IK;;\n\nIK (hex);RAND;Cipher Key\n;;\n$IK;$RAND;$CK\n",
	"tabs":                 "autn\trand\tnote\tck\tik\n" + otherHex + "\t$RAND\t\t$CK\t$IK\n",
	"carets":               "rand^ck^ik\n$RAND^$CK^$IK",
	"quotes":               "\"name\",\"rand\",\"ck\",\"ik\"\n\"Lab, two\nlines\",\"$RAND\",\"$CK2\",\"0x$IK\"\n",
	"a comment as header":  "# rand ck ik\n$RAND $CK $IK\n",
	"mysql":                "+----+\n| id | rand | ck | ik |\n+----+\n|  1 | $RAND | $CK | $IK |\n+----+\n1 row in set\n",
	"psql":                 " rand | ck | ik\n---+---+---\n \\x$RAND | \\x$CK | \\x$IK\n(1 row)\n",
	"sqlite boxes":         "│ rand │ ck │ ik │\n│ $RAND │ $CK │ $IK │\n",
	"aligned with a hole":  fmt.Sprintf("%-34s%-34s%-34sik\n%34s$RAND  $CK  $IK\n", "autn", "rand", "ck", ""),
	"INSERT":               "INSERT INTO `v` (`rand`, `ck`, `ik`) VALUES\n('$RAND', UNHEX('$CK'),\n X'$IK');\n",
	"mysqldump":            "CREATE TABLE `v` (\n `n` text,\n `rand` char(32) NOT NULL,\n `ck` binary(16),\n `ik` char(32),\n PRIMARY KEY (`n`)\n);\nINSERT INTO `v` VALUES ('it\\'s, (a)','$RAND',0x$CK,'$IK');\n",
	"pg_dump":              "COPY public.v (rand, ck, ik) FROM stdin;\n$RAND\t\\\\x$CK\t\\\\x$IK\n\\.\n",
	"JSON, RAND last":      `[{"ck":"` + otherHex + `"},{"ik":"$IK","ck":"$CK","rand":"$RAND"}]`,
	"JSON, wrapped":        "{\"rand\":\"$RAND\",\n\"keys\":{\"ck\":{\"value\":\"$CK\"},\"ik\":{\"type\":\"Buffer\",\"data\":[\n16,17,18,19,20,21,22,23,\n24,25,26,27,28,29,30,31]}}}",
	"YAML":                 "vectors:\n  - ck: $CK\n    ik: $IK\n    rand: $RAND\n",
}

func TestAVectorIsReadByTheStructureOfItsFile(t *testing.T) {
	for name, form := range vectorForms {
		for encoding, text := range encodings(t, fill(form)) {
			s, ring := load(t, text)
			keys := ring.ForRAND(blockOf(randHex))
			if len(keys) != 1 || keys[0].CK != blockOf(ckHex) || keys[0].IK != blockOf(ikHex) || len(s.LeftOut()) > 0 {
				t.Errorf("%s, %s: got %x, %q", name, encoding, keys, s.LeftOut())
			}
			if s.Found() != "1 CK/IK pair" {
				t.Errorf("%s, %s: found %q", name, encoding, s.Found())
			}
		}
	}
}

// awkward has the bytes that need an escape, or that make base64 start with a mark.
var awkward = aka.Block{0xfb, '\'', '"', '\\', '\n', 0, 'A', 0xc3, 0xa9, ']', ',', ' ', 0xff, 0xfe, 7, 100}

func spellings(b aka.Block) map[string]string {
	each := func(format, between string) string {
		var items []string
		for _, c := range b {
			items = append(items, fmt.Sprintf(format, c))
		}
		return strings.Join(items, between)
	}
	return map[string]string{
		"base64": base64.StdEncoding.EncodeToString(b[:]), "base64url, bare": base64.RawURLEncoding.EncodeToString(b[:]),
		"Go %v": fmt.Sprint(b), "Go %#v": fmt.Sprintf("%#v", b[:]), "Go array": fmt.Sprintf("%#v", [16]byte(b)), "Go %q": fmt.Sprintf("%q", b[:]),
		"Rust": "[" + each("%d", ", ") + "]", "Rust hex": "[" + each("%x", ", ") + "]", "Rust, pretty": "[\n    " + each("%d", ",\n    ") + ",\n]",
		"Python": "b'" + each(`\x%02x`, "") + "'", "bytearray": "bytearray(b'" + each(`\x%02x`, "") + "')",
	}
}

func TestEverySpellingOfAKey(t *testing.T) {
	cks, iks := spellings(awkward), spellings(blockOf(otherHex))
	cks["Python repr"], iks["Python repr"] = `b'\xfb\'"\\\n\x00A\xc3\xa9], \xff\xfe\x07d'`, iks["Python"]
	for name := range cks {
		layouts := []string{"INFO av ck=%s ik=%s done", "CK: %s\nIK: %s\n", "{'ck': %s, 'ik': %s}", "Av { ck: %s, ik: %s }"}
		if !strings.Contains(cks[name], "\n") && name != "Go %q" {
			layouts = append(layouts, "n\tck\tik\n1\t%s\t%s\n")
		}
		for _, layout := range layouts {
			_, ring := load(t, fmt.Sprintf(layout, cks[name], iks[name]))
			if keys := ring.WithoutRAND(8); len(keys) != 1 || keys[0].CK != awkward || keys[0].IK != blockOf(otherHex) {
				t.Errorf("%s in %q: got %x", name, layout, keys)
			}
		}
	}
}

// subscribers fills in a SIM that lacks OPc ($K0), one that is complete ($K1), and that of the UE.
var subscribers = strings.NewReplacer("$K0", otherHex, "$K1", randHex, "$OPC1", strings.Repeat("5a", 16), "$K", ckHex,
	"$OPC", fmt.Sprintf("%x", aka.OPc(blockOf(ckHex), blockOf(ikHex))), "$OP", ikHex, "$IMSI", "001010000000003").Replace

var subscriberForms = map[string]string{
	"a vendor's table":    "IMSI,ICCID,Ki,OPC,KIC1,KID1,KIK1\n001010000000001,89,$K0,,$K1,$K1,$K1\n$IMSI,89,$K,$OPC,$K1,$K0,$K1\n",
	"OP or OPc":           "imsi;key;OP/OPc\n1010000000003;$K;$OP\n",
	"Open5GS, one line":   `[{"security":{"opc":null,"k":"$K0"}},{"security":{"opc":"$OPC1","k":"$K1"}},{"security":{"opc":"$OPC","op":null,"k":"$K"},"imsi":"$IMSI"}]`,
	"mongoexport":         `{"security":{"k":"$K0"}}` + "\n" + `{"imsi":"$IMSI","security":{"op":"$OP","k":"$K"}}` + "\n",
	"mongosh":             "open5gs> db.subscribers.find()\n[\n { _id: ObjectId('1'),\n security: {\n k: '$K0',\n opc: null } },\n { security: {\n opc: '$OPC1',\n k: '$K1' } },\n { security: {\n opc: '$OPC',\n k: '$K' } }\n]\n",
	"free5GC":             `{"ueId":"imsi-$IMSI","AuthenticationSubscription":{"milenage":{"op":{"encryptionKey":0,"opValue":""}},"opc":{"opcValue":"$OPC"},"permanentKey":{"permanentKeyValue":"$K"}}}`,
	"free5GC with OP":     `{"milenage":{"op":{"opValue":"$OP"}},"opc":{"opcValue":""},"permanentKey":{"permanentKeyValue":"$K"}}`,
	"TS 29.505":           `{"ueId":"imsi-$IMSI","encPermanentKey":"$K","encOpcKey":"$OPC"}`,
	"UERANSIM":            "supi: 'imsi-$IMSI'\nkey: '$K'\nop: '$OPC'\nopType: 'OPC'\nintegrity:\n  IA1: true\n",
	"UERANSIM with OP":    "key: $K0\n---\nopType: OP\nkey: $K\nop: $OP\n",
	"srsEPC":              "# Format: \"Name,Auth,IMSI,Key,OP_Type,OP/OPc,AMF\"\n# Key: the key, with OP or OPc\nue1,mil,001010000000001,$K1,opc,$OPC1,8000\nue2,mil,$IMSI,$K,op,$OP,8000\n",
	"srsEPC, no comments": "ue2,mil,$IMSI,$K,opc,$OPC,8000,000000001234,7,dynamic\n",
	"srsUE":               "[usim]\nalgo = milenage\n#opc = $OPC1\nopc = $OPC\nk = $K\nimsi = $IMSI\n",
	"one OP for all":      "op: $OP\nsims:\n  - k: $K0\n  - k: $K\n",
	"OP above a table":    "OP: $OP\nimsi,ki\n001010000000001,$K0\n$IMSI,$K\n001010000000009,$K1\n",
	"a vendor's output":   "Quantity: 2\nvar_out: ICCID/IMSI/KI/OPC/PIN1\n8900 001010000000001 $K1 $OPC1 1234\n8901 $IMSI $K $OPC 1234\n",
	"a log, OPc first":    "1 K=$K0\n2 OPc=$OPC1\n2 K=$K1\n3 OPc=$OPC\n3 K=$K\n",
	"a log, OP and OPc":   "1 K=$K1\n1 OP=$K0\n1 OPc=$OPC1\n2 K=$K\n2 OPc=$OPC\n",
}

func verifies(ring *esp.Keyring, u *aka.USIM) bool {
	return ring.USIM("001010000000003@example.net", u.Challenge(aka.Block{1}, [6]byte{}, [2]byte{})) != nil
}

func ownUSIM() *aka.USIM {
	return aka.Milenage(blockOf(ckHex), aka.OPc(blockOf(ckHex), blockOf(ikHex)))
}

func TestASubscriberIsFoundInEveryList(t *testing.T) {
	for name, form := range subscriberForms {
		for encoding, text := range encodings(t, subscribers(form)) {
			if s, ring := load(t, text); !verifies(ring, ownUSIM()) {
				t.Errorf("%s, %s: the UE's challenge does not verify; found %q", name, encoding, s.Found())
			}
		}
	}
	for _, form := range []string{"ue1,xor,$IMSI,$K,opc,$OPC1,9001\n", "[usim]\nalgo = xor\nk = $K\n", `{"sim_algo":"xor","K":"$K"}`} {
		if _, ring := load(t, subscribers(form)); !verifies(ring, aka.XOR(blockOf(ckHex))) {
			t.Errorf("%q gave no test USIM", form)
		}
	}
}

func TestAnEntryWithoutOPcIsNamedAndPairedWithNothing(t *testing.T) {
	for name, found := range map[string]string{"Open5GS, one line": "2 subscriber keys", "a vendor's table": "1 subscriber key"} {
		s, ring := load(t, subscribers(subscriberForms[name]))
		if s.Found() != found || ring.Version() != s.USIMs || !slices.Equal(s.LeftOut(), []string{"has 1 subscriber with K but no OP or OPc"}) {
			t.Errorf("%s: found %q in %d secrets, left out %q", name, s.Found(), ring.Version(), s.LeftOut())
		}
	}
}

func TestAKeyThatASpreadsheetRoundedIsNamed(t *testing.T) {
	s, _ := load(t, subscribers("imsi,k,opc\n$IMSI,$K,$OPC\n\n001010000000004,1.11111E+31,$OPC1\n"))
	if got := strings.Join(s.LeftOut(), ""); !strings.Contains(got, "1 row with a key that is not 128 bits, the first on line 4") {
		t.Errorf("got %q", got)
	}
}

func TestALongListOnOneLine(t *testing.T) {
	var text strings.Builder
	for i := range 12000 {
		fmt.Fprintf(&text, `{"imsi":"00102%010d","k":"%032x","opc":"%032x"},`, i, i, i+1)
	}
	s, ring := load(t, "["+text.String()+subscribers(`{"imsi":1010000000003,"k":"$K","opc":"$OPC"}]`))
	if text.Len() < limits.KeyLine || s.USIMs != 12001 || len(s.LeftOut()) > 0 || !verifies(ring, ownUSIM()) {
		t.Errorf("found %q, left out %q", s.Found(), s.LeftOut())
	}
}

// These are files that the first release read. Each must go on giving its CK and IK.
func TestFilesOfTheFirstReleaseGiveTheSameKeys(t *testing.T) {
	for _, form := range []string{
		"ck,ik\n$CK,$IK\n", "CK IK\n$CK $IK\n", "a,b,c\n$RAND,$IK,$CK\n", "derived CK and IK now\nIK $IK CK $CK\n",
		"ck: $CK\nik: $IK\nck: $RAND\nik: $RAND\n", "ck: $RAND\nik: " + otherHex + "\n# ck: $CK\n# ik: $IK\n",
		`{"ck":"$CK"}` + "\n" + `{"ik":"$IK"}`, `[{"ck":"$CK"},{"ik":"$IK"}]`, `{"msg":"CK=$CK IK=$IK","k":"$RAND","opc":"$RAND"}`,
		`{"ck":["$CK"],"ik":["$IK"]}`, `{"ck":"$CK","ik":"$IK"`, `{"a":{"ck":"$RAND","ik":"$RAND"},"b":{"ck":"$CK","ik":"$IK"}}`,
		"k,opc,note\n$RAND,$RAND,CK=$CK IK=$IK\n", "insert into t ('\nCK=$CK IK=$IK\n", "keys [\nCK=$CK IK=$IK\n]", "PK\x03\x04 CK=$CK IK=$IK",
		"ck=[192, 193, 194, 195, 196, 197, 198, 199, 200, 201, 202, 203, 204, 205, 206, 207] ik=[$IK2]",
	} {
		_, ring := load(t, fill(form))
		if !slices.ContainsFunc(ring.WithoutRAND(64), func(k esp.Key) bool { return k.CK == blockOf(ckHex) && k.IK == blockOf(ikHex) }) {
			t.Errorf("%q: got %x", form, ring.WithoutRAND(64))
		}
	}
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

// workbook has a title, an empty column, shared and inline strings, and the keys on its second sheet.
func workbook(edits ...string) string {
	const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for _, part := range [][2]string{
		{"xl/workbook.xml", `<workbook xmlns:r="` + relations + `"><sheets><sheet name="About" r:id="a"/><sheet name="SIMs" r:id="b"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="a.xml"/><Relationship Id="b" Target="b.xml"/></Relationships>`},
		{"xl/styles.xml", `<styleSheet/>`},
		{"xl/sharedStrings.xml", `<sst count="4"><si><t>IMSI</t></si><si><t>Ki</t></si><si><t>OPc</t></si><si><t>$K</t></si></sst>`},
		{"xl/a.xml", `<worksheet><sheetData><row><c r="A1"><v>-1</v></c></row></sheetData></worksheet>`},
		{"xl/b.xml", `<worksheet><sheetData><row><c r="B2" t="s"><v>0</v></c><c r="D2" t="s"><v>1</v></c><c r="E2" t="s"><v>2</v></c></row>` +
			`<row><c r="A3"><v>1</v></c><c r="B3"><v>1010000000003</v></c><c r="D3" t="s"><v>3</v></c><c r="E3" t="inlineStr"><is><t>$OPC</t></is></c></row></sheetData></worksheet>`},
	} {
		w, err := archive.Create(strings.NewReplacer(edits...).Replace(part[0]))
		if err != nil { // an edit has made the name too long for a zip file
			continue
		}
		_, _ = io.WriteString(w, strings.NewReplacer(edits...).Replace(subscribers(part[1])))
	}
	_ = archive.Close()
	return b.String()
}

func TestWorkbooksAsProgramsSaveThem(t *testing.T) {
	const imsi = `<c r="B3"><v>1010000000003</v></c>`
	for name, file := range map[string]string{
		"no styles":              workbook("xl/styles.xml", "docProps/app.xml"),
		"IMSI with an exponent":  workbook(imsi, `<c r="B3"><v>1.010000000003E+12</v></c>`),
		"IMSI rounded away":      workbook(imsi, `<c r="B3"><v>1E+14</v></c>`),
		"an empty styled cell":   workbook(imsi, imsi+`<c r="C3" s="0"/>`),
		"a formula with no text": workbook(imsi, imsi+`<c r="C3" t="str"><f>""</f><v></v></c>`),
		"text in a date column": workbook("<styleSheet/>", `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
			imsi, imsi+`<c r="C3" s="1" t="e"><v>#N/A</v></c>`),
		"a name partly in bold": workbook("<t>OPc</t>", "<r><t>OP</t></r><r><rPr><b/></rPr><t>c</t></r>"),
	} {
		if s, ring := load(t, file); !verifies(ring, ownUSIM()) || len(s.LeftOut()) > 0 {
			t.Errorf("%s: found %q, left out %q", name, s.Found(), s.LeftOut())
		}
	}
}

func TestPackedFiles(t *testing.T) {
	list := subscribers(subscriberForms["mongoexport"])
	for name, file := range map[string]string{"gzip": gzipped(list), "xlsx": workbook(), "gzip of UTF-16": gzipped(encodings(t, list)["UTF-16LE"])} {
		if s, ring := load(t, file); !verifies(ring, ownUSIM()) {
			t.Errorf("%s gave no keys: %s", name, s.WhyEmpty())
		}
	}
	cut := gzipped(list)
	if s, ring := load(t, cut[:len(cut)-4]); !verifies(ring, ownUSIM()) || !strings.Contains(strings.Join(s.LeftOut(), ""), "cut short") {
		t.Errorf("gzip that is cut short: found %q, left out %q", s.Found(), s.LeftOut())
	}
	for _, c := range []struct{ file, why string }{
		{workbook(`count="4"`, `count="99999999999"`), "damaged spreadsheet"},
		{workbook("<v>3</v>", "<v>-3</v>"), "damaged spreadsheet"},
		{workbook("<styleSheet/>", strings.Repeat(" ", limits.Workbook)), "limit on unpacked size"},
		{strings.Repeat(gzipped(strings.Repeat("x", 1<<20)), limits.KeyUnpacked>>20+2), "unpacks to more than"},
	} {
		if s, _ := load(t, c.file); s.Found() != "" || !strings.Contains(s.WhyEmpty(), c.why) {
			t.Errorf("found %q and said %q; want %q", s.Found(), s.WhyEmpty(), c.why)
		}
	}
}

func TestAReadErrorIsReturned(t *testing.T) {
	if _, err := Load(iotest.TimeoutReader(strings.NewReader("{\"ck\": ")), esp.NewKeyring()); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %v", err)
	}
}

func FuzzTablesAndDocuments(f *testing.F) {
	for _, form := range vectorForms {
		f.Add(fill(form))
	}
	for _, form := range subscriberForms {
		f.Add(subscribers(form))
	}
	f.Add(gzipped(fill(vectorForms["commas"])))
	f.Fuzz(summaryAgreesWithKeyring)
}

func FuzzLiterals(f *testing.F) {
	for _, text := range spellings(awkward) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		respell(respellEscapes(text))
		if value, ok := parseValue(text); ok {
			if again, _ := parseValue(hex.EncodeToString(value[:])); again != value {
				t.Errorf("%x is read back as %x", value, again)
			}
		}
	})
}

// FuzzWorkbook changes the XML, since the checksums of a zip file would stop a change to its bytes.
func FuzzWorkbook(f *testing.F) {
	f.Add("<v>3</v>", "<v>-3</v>")
	f.Add(`r="E3"`, `r="ZZZZZZZZZZZZZZZ3"`)
	f.Add(`count="4"`, `count="-4"`)
	f.Fuzz(func(t *testing.T, old, replacement string) { summaryAgreesWithKeyring(t, workbook(old, replacement)) })
}
