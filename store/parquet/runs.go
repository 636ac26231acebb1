package parquet

import (
	"encoding/binary"
	"math/bits"
)

// runs is a sequence of numbers, to be written in Parquet's hybrid of repeats and packed groups of eight:
// https://parquet.apache.org/docs/file-format/data-pages/encodings/
type runs []run

type run struct{ value, count uint32 }

func (r *runs) add(value uint32, count int) {
	if last := len(*r) - 1; last >= 0 && (*r)[last].value == value {
		(*r)[last].count += uint32(count)
	} else {
		*r = append(*r, run{value, uint32(count)})
	}
}

// appendLevels appends definition levels, as repeats only, after their length.
func (r runs) appendLevels(dst []byte) []byte {
	start := len(dst)
	dst = append(dst, 0, 0, 0, 0)
	for _, run := range r {
		dst = appendRepeat(dst, run.value, run.count, 1)
	}
	binary.LittleEndian.PutUint32(dst[start:], uint32(len(dst)-start-4))
	return dst
}

// appendIndexes appends indexes into a dictionary of this size. Each takes whole bytes: the rules of a mapping
// repeat one another's sequences of subjects, which zstd finds only if they are aligned.
func (r runs) appendIndexes(dst []byte, size int) []byte {
	width := max(1, (bits.Len(uint(size-1))+7)/8)
	dst = append(dst, byte(8*width))
	// The pending values are those of r[first:i].
	first, pending := 0, uint32(0)
	for i, run := range r {
		padding := -pending % 8
		if run.count < padding+16 {
			pending += run.count
			continue
		}
		dst = r[first:i].appendPacked(dst, pending, run.value, width)
		dst = appendRepeat(dst, run.value, run.count-padding, width)
		first, pending = i+1, 0
	}
	return r[first:].appendPacked(dst, pending, 0, width)
}

// appendPacked appends the count values of r, and as many of filler as complete the last group.
func (r runs) appendPacked(dst []byte, count, filler uint32, width int) []byte {
	if count == 0 {
		return dst
	}
	dst = binary.AppendUvarint(dst, uint64(count+7)/8<<1|1)
	for _, run := range r {
		for range run.count {
			dst = appendValue(dst, run.value, width)
		}
	}
	for range -count % 8 {
		dst = appendValue(dst, filler, width)
	}
	return dst
}

func appendRepeat(dst []byte, value, count uint32, width int) []byte {
	return appendValue(binary.AppendUvarint(dst, uint64(count)<<1), value, width)
}

func appendValue(dst []byte, value uint32, width int) []byte {
	return binary.LittleEndian.AppendUint32(dst, value)[:len(dst)+width]
}
