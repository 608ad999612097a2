package store

import (
	"encoding/binary"
	"strings"
)

// The marks in a rank, in the order that semantic versioning gives to what follows them.
const (
	rankEnd byte = iota
	rankNumber
	rankWord
	rankRelease
)

// versionRank returns bytes that sort as semantic versions do, so that an index can hold the order.
// Versions that differ only in build metadata sort by it.
func versionRank(version string) []byte {
	version, build, _ := strings.Cut(version, "+")
	core, prerelease, early := strings.Cut(version, "-")
	rank := appendIdentifiers(nil, core)
	if early {
		rank = append(appendIdentifiers(rank, prerelease), rankEnd)
	} else {
		rank = append(rank, rankRelease)
	}
	return append(rank, build...)
}

func appendIdentifiers(rank []byte, dotted string) []byte {
	for identifier := range strings.SplitSeq(dotted, ".") {
		if strings.Trim(identifier, "0123456789") == "" {
			// With no leading zeros, the longer number is the greater.
			rank = append(binary.BigEndian.AppendUint16(append(rank, rankNumber), uint16(len(identifier))), identifier...)
		} else {
			rank = append(append(append(rank, rankWord), identifier...), rankEnd)
		}
	}
	return rank
}
