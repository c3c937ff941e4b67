module imscheck

go 1.26.0

require (
	github.com/gopacket/gopacket v1.8.0
	github.com/klauspost/compress v1.20.5
	golang.org/x/text v0.44.0
)
