"""pcap and pcapng: from the file's records, through each frame's link header, to its IP packet."""
