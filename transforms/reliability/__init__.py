"""Fleet reliability: what the technical log and the interruptions show, by type, ATA chapter and month."""
