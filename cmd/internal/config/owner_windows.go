package config

// otherOwner always returns empty names. On Windows a file inherits its folder's
// permissions, so a run as administrator locks no one out.
func otherOwner(string) (owner, me string) { return "", "" }
