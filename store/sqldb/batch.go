package sqldb

// A value is carried as the BSON type whose form is its canonical text in R2RML: an int64, a double, a boolean, binary
// data, or else a string, to which the bound mapping adds the datatype. Equal values so get equal texts.

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strconv"
	"unsafe"

	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"

	"github.com/quadrille-rdf/quadrille/translate/sqlgen"
)

// batch is documents under construction, one after the other in one buffer.
type batch struct {
	columns []*sqlgen.Column
	data    []byte
	ends    []int
	start   int32
	scratch []byte
	raw     [][]byte
}

func (b *batch) reset() { b.data, b.ends = b.data[:0], b.ends[:0] }

func (b *batch) begin() { b.start, b.data = bsoncore.AppendDocumentStart(b.data) }

func (b *batch) end() {
	b.data = append(b.data, 0)
	b.data = bsoncore.UpdateLength(b.data, b.start, int32(len(b.data))-b.start)
	b.ends = append(b.ends, len(b.data))
}

func (b *batch) documents() [][]byte {
	b.raw = b.raw[:0]
	start := 0
	for _, end := range b.ends {
		b.raw, start = append(b.raw, b.data[start:end:end]), end
	}
	return b.raw
}

// borrow returns the bytes as a string that must not outlive the call that it is given to.
func borrow(text []byte) string { return unsafe.String(unsafe.SliceData(text), len(text)) }

func (b *batch) addString(c *sqlgen.Column, text []byte) {
	b.data = bsoncore.AppendStringElement(b.data, c.Name, borrow(text))
}

func (b *batch) addBinary(c *sqlgen.Column, data []byte) {
	b.data = bsoncore.AppendBinaryElement(b.data, c.Name, 0, data)
}

func (b *batch) addInteger(c *sqlgen.Column, n int64) {
	switch {
	case c.Kind == sqlgen.Boolean && (n == 0 || n == 1):
		b.data = bsoncore.AppendBooleanElement(b.data, c.Name, n == 1)
	case c.Wide || c.Kind == sqlgen.Decimal:
		b.scratch = strconv.AppendInt(b.scratch[:0], n, 10)
		b.addString(c, b.scratch)
	default:
		b.data = bsoncore.AppendInt64Element(b.data, c.Name, n)
	}
}

// addDouble gives a single-precision number the double of its shortest digits, and zero no sign.
func (b *batch) addDouble(c *sqlgen.Column, f float64) {
	if c.Kind == sqlgen.Float {
		b.scratch = strconv.AppendFloat(b.scratch[:0], float64(float32(f)), 'e', -1, 32)
		f, _ = strconv.ParseFloat(borrow(b.scratch), 64)
	}
	if f == 0 {
		f = 0
	}
	b.data = bsoncore.AppendDoubleElement(b.data, c.Name, f)
}

// addText adds a value that a server has written as text.
func (b *batch) addText(c *sqlgen.Column, text []byte) (err error) {
	switch c.Kind {
	case sqlgen.Integer:
		if c.Wide {
			b.addString(c, text)
			break
		}
		var n int64
		n, err = strconv.ParseInt(borrow(text), 10, 64)
		b.addInteger(c, n)
	case sqlgen.Double, sqlgen.Float:
		var f float64
		f, err = strconv.ParseFloat(borrow(text), 64)
		b.addDouble(c, f)
	case sqlgen.Boolean:
		b.data = bsoncore.AppendBooleanElement(b.data, c.Name, string(text) == "t" || string(text) == "1")
	case sqlgen.Binary:
		b.scratch, err = hex.AppendDecode(b.scratch[:0], bytes.TrimPrefix(text, []byte(`\x`)))
		b.addBinary(c, b.scratch)
	case sqlgen.Decimal:
		b.addString(c, canonicalDecimal(text))
	case sqlgen.Date, sqlgen.Time, sqlgen.Timestamp, sqlgen.Instant:
		b.scratch = appendMoment(b.scratch[:0], text, c.Kind)
		b.addString(c, b.scratch)
	default:
		b.addString(c, text)
	}
	if err != nil {
		return fmt.Errorf("column %s: %w", c.Name, err)
	}
	return nil
}

var infinity, negativeInfinity = []byte("INF"), []byte("-INF")

func canonicalDecimal(text []byte) []byte {
	switch string(text) {
	case "Infinity":
		return infinity
	case "-Infinity":
		return negativeInfinity
	}
	// MySQL's ZEROFILL pads with zeros.
	for len(text) > 1 && text[0] == '0' && text[1] != '.' {
		text = text[1:]
	}
	return trimFraction(text)
}

func trimFraction(text []byte) []byte {
	if bytes.IndexByte(text, '.') < 0 {
		return text
	}
	return bytes.TrimSuffix(bytes.TrimRight(text, "0"), []byte("."))
}

// appendMoment rewrites the ISO style of SQL as that of XML Schema. PostgreSQL's infinities become years beyond
// all that it stores, so that they keep their order.
func appendMoment(dst, text []byte, kind sqlgen.Kind) []byte {
	if sign, infinite := bytes.CutSuffix(text, []byte("infinity")); infinite {
		dst = append(append(dst, sign...), "9999999-12-31T00:00:00Z"...)
		return dst[:len(dst)-[...]int{sqlgen.Date: len("T00:00:00Z"), sqlgen.Timestamp: len("Z"), sqlgen.Instant: 0}[kind]]
	}
	text, beforeChrist := bytes.CutSuffix(text, []byte(" BC"))
	if beforeChrist {
		year, _ := strconv.Atoi(string(text[:4]))
		dst, text = fmt.Appendf(dst, "%.4d", 1-year), text[4:]
	}
	if kind != sqlgen.Time {
		day, clock, hasClock := bytes.Cut(text, []byte(" "))
		if dst, text = append(dst, day...), clock; !hasClock {
			return dst
		}
		dst = append(dst, 'T')
	}
	var zone []byte
	if at := bytes.LastIndexAny(text, "+-"); at > 0 {
		text, zone = text[:at], text[at:]
	}
	switch dst = append(dst, trimFraction(text)...); {
	case kind == sqlgen.Instant || string(zone) == "+00":
		return append(dst, 'Z')
	case len(zone) == len("+01"):
		return append(append(dst, zone...), ":00"...)
	default:
		return append(dst, zone...)
	}
}
