package bsonfile

// An archive is a magic number and a row of blocks. Each block is a header, any number of documents, and
// a terminator. The first block lists the collections. Every other one belongs to the collection that its header
// names, and the last header of a collection says so and has a checksum. Collections may interleave.

import (
	"bytes"
	"errors"
	"hash/crc64"
	"io"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/store/files/internal/content"
	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

const (
	archiveMagic = "\x6D\xE2\x99\x81"
	terminator   = "\xFF\xFF\xFF\xFF"
)

// Member is a collection of an archive.
type Member struct {
	Database   string `bson:"db"`
	Collection string `bson:"collection"`
	// Type is "view" or "timeseries" for a member that has no documents of its own.
	Type string `bson:"type"`
}

// IsArchive reports whether the stream starts as an archive does.
func IsArchive(stream *content.Stream) bool {
	magic, _ := stream.Peek(len(archiveMagic))
	return string(magic) == archiveMagic
}

// Members reads the list that an archive starts with.
func Members(stream *content.Stream) ([]Member, error) {
	a := &archive{}
	next := scan.Cut(stream, a.split)
	for {
		if err := next(&scan.Chunk{}, 16<<10); errors.Is(err, io.EOF) {
			return a.members, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// Archive returns the way to read one member.
func Archive(member Member) func(*content.Stream) scan.Reader {
	return func(stream *content.Stream) scan.Reader {
		a := &archive{wanted: &member}
		return scan.Reader{Next: scan.Cut(stream, a.split), NewParser: newParser}
	}
}

type archiveState uint8

const (
	beforeMagic archiveState = iota
	beforeList
	inList
	beforeBlock
	inWantedBlock
	inOtherBlock
)

type archive struct {
	// wanted is nil if only the list is read.
	wanted   *Member
	members  []Member
	state    archiveState
	checksum uint64
}

func (a *archive) split(chunk *scan.Chunk, atEnd bool) error {
	for {
		size, err := a.step(chunk, chunk.Text[chunk.Used:])
		chunk.Used += size
		switch {
		case err != nil:
			return err
		case size == 0 && atEnd:
			return scan.Faultf(0, "the archive is cut off")
		case size == 0:
			return nil
		}
	}
}

// step returns how much of rest it has read, which is nothing if it needs more.
func (a *archive) step(chunk *scan.Chunk, rest []byte) (int, error) {
	if a.state == beforeMagic && bytes.HasPrefix(rest, []byte(archiveMagic)) {
		a.state = beforeList
		return len(archiveMagic), nil
	}
	if bytes.HasPrefix(rest, []byte(terminator)) {
		if a.state = beforeBlock; a.wanted == nil {
			return len(terminator), io.EOF
		}
		return len(terminator), nil
	}
	doc, err := nextDocument(rest)
	if doc == nil {
		return 0, err
	}
	switch a.state {
	case beforeList:
		a.state = inList
	case inList:
		var member Member
		err = decode(doc, &member)
		a.members = append(a.members, member)
	case beforeBlock:
		err = a.header(doc)
	case inWantedBlock:
		a.checksum = crc64.Update(a.checksum, crc64.MakeTable(crc64.ECMA), doc)
		chunk.Spans = append(chunk.Spans, scan.Span{Start: chunk.Used, End: chunk.Used + len(doc)})
	}
	return len(doc), err
}

func (a *archive) header(doc []byte) error {
	var header struct {
		Member   `bson:",inline"`
		Last     bool  `bson:"EOF"`
		Checksum int64 `bson:"CRC"`
	}
	switch err := decode(doc, &header); {
	case err != nil:
		return err
	case header.Database != a.wanted.Database || header.Collection != a.wanted.Collection:
		a.state = inOtherBlock
	case !header.Last:
		a.state = inWantedBlock
	case uint64(header.Checksum) != a.checksum:
		return errors.New("the archive is damaged: the collection does not match its checksum")
	default:
		return io.EOF
	}
	return nil
}

func decode[T any](doc []byte, into *T) error {
	err := document.Validate(doc)
	if err == nil {
		err = bson.Unmarshal(doc, into)
	}
	if err != nil {
		return scan.Faultf(0, "the archive is damaged: %w", err)
	}
	return nil
}
