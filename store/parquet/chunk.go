package parquet

import (
	"hash/crc32"
	"slices"

	"github.com/parquet-go/parquet-go/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/records"
	"github.com/quadrille-rdf/quadrille/store/internal/intern"
)

var codec = zstd.Codec{Level: zstd.SpeedFastest}

// chunk encodes one column of a row group, as a dictionary page and a data page. It is reused.
type chunk struct {
	leaf       *leaf
	dictionary intern.Table
	// levels has an entry for each row, and indexes for each that is not null.
	levels, indexes         runs
	value, page, compressed []byte

	pages []byte
	// metadata has offsets from the start of pages.
	metadata format.ColumnMetaData
}

func (c *chunk) encode(leaf *leaf, batches []*column.Batch) error {
	c.dictionary.Reset()
	c.leaf, c.levels, c.indexes, c.pages = leaf, c.levels[:0], c.indexes[:0], c.pages[:0]
	c.metadata = format.ColumnMetaData{
		Type: leaf.physical, PathInSchema: leaf.path, Codec: format.Zstd, NumValues: int64(records.CountRows(batches)),
		Encoding: []format.Encoding{format.Plain, format.RLE},
	}
	for _, batch := range batches {
		c.add(batch.Columns[leaf.Column])
	}
	// Booleans cannot have a dictionary, and some readers refuse an empty one.
	if leaf.physical == format.Boolean || c.dictionary.Len() == 0 {
		return c.writeDataPage(format.Plain)
	}
	c.metadata.Encoding = append(c.metadata.Encoding, format.RLEDictionary)
	if err := c.writeDictionaryPage(); err != nil {
		return err
	}
	return c.writeDataPage(format.RLEDictionary)
}

// add takes the rows a shape at a time.
func (c *chunk) add(terms *column.Terms) {
	_, uniform := terms.Uniform()
	for start := 0; start < terms.Len(); {
		shape, _ := terms.At(start)
		end := start + 1
		if uniform {
			end = terms.Len()
		}
		for ; end < terms.Len(); end++ {
			if next, _ := terms.At(end); next != shape {
				break
			}
		}
		c.addRows(terms, shape, start, end)
		start = end
	}
}

func (c *chunk) addRows(terms *column.Terms, shape column.ShapeID, start, end int) {
	cell := c.leaf.CellOf(&terms.Shapes().Get(shape).Shape)
	if cell.Null {
		level := c.leaf.defined - 1
		if shape == column.Unbound {
			level = 0
		}
		c.levels.add(level, end-start)
		c.metadata.Statistics.NullCount += int64(end - start)
		return
	}
	c.levels.add(c.leaf.defined, end-start)
	if cell.Shape == nil || terms.IsConstant() {
		c.indexes.add(c.index(&cell, nil), end-start)
		return
	}
	for row := start; row < end; row++ {
		_, payload := terms.At(row)
		c.indexes.add(c.index(&cell, payload), 1)
	}
}

func (c *chunk) index(cell *records.Cell, payload []byte) uint32 {
	c.value = c.leaf.Append(c.value[:0], cell, payload)
	return c.dictionary.ID(c.value)
}

func (c *chunk) writeDictionaryPage() error {
	plain := c.dictionary.Bytes()
	if c.leaf.physical != format.ByteArray {
		plain = nil
		for id := range uint32(c.dictionary.Len()) {
			value := c.dictionary.Get(id)
			if c.leaf.physical == format.FixedLenByteArray {
				slices.Reverse(value) // Decimals alone are big-endian.
			}
			plain = append(plain, value...)
		}
	}
	return c.writePage(plain, format.PageHeader{
		Type:                 format.DictionaryPage,
		DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: int32(c.dictionary.Len()), Encoding: format.Plain}),
	})
}

func (c *chunk) writeDataPage(encoding format.Encoding) error {
	c.page = c.page[:0]
	if c.leaf.defined > 0 {
		c.page = c.levels.appendLevels(c.page)
	}
	if encoding == format.RLEDictionary {
		c.page = c.indexes.appendIndexes(c.page, c.dictionary.Len())
	} else {
		var flags []byte
		for _, run := range c.indexes {
			for range run.count {
				flags = append(flags, c.dictionary.Get(run.value)...)
			}
		}
		c.page = records.PackBits(c.page, flags)
	}
	c.metadata.DataPageOffset = int64(len(c.pages))
	return c.writePage(c.page, format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(format.DataPageHeader{
		NumValues: int32(c.metadata.NumValues), Encoding: encoding, Statistics: c.metadata.Statistics,
		DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
	})})
}

func (c *chunk) writePage(page []byte, header format.PageHeader) (err error) {
	if c.compressed, err = codec.Encode(c.compressed, page); err != nil {
		return err
	}
	header.UncompressedPageSize, header.CompressedPageSize = int32(len(page)), int32(len(c.compressed))
	header.CRC = int32(crc32.ChecksumIEEE(c.compressed))
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
	c.pages = append(append(c.pages, encoded...), c.compressed...)
	c.metadata.TotalUncompressedSize += int64(len(encoded) + len(page))
	c.metadata.TotalCompressedSize = int64(len(c.pages))
	return err
}

// metadataAt returns the chunk's metadata for when its pages start at this offset in the file.
func (c *chunk) metadataAt(offset int64) format.ColumnMetaData {
	metadata := c.metadata
	if metadata.DataPageOffset > 0 {
		metadata.DictionaryPageOffset = offset
	}
	metadata.DataPageOffset += offset
	return metadata
}
