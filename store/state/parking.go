package state

// Pebble has no way to return from a failed write: it ends the process, or tries again for ever. So a goroutine that
// meets such a failure is parked, which leaves the folder as a crash would, and those who wait for it get the error.

import "github.com/cockroachdb/pebble/v2/vfs"

// parkingFS parks whoever fails to write one of its files.
type parkingFS struct {
	vfs.FS
	disk *disk
}

func (p parkingFS) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := p.FS.Create(name, category)
	return parkingFile{file, p.disk}, p.disk.park(err)
}

func (p parkingFS) ReuseForWrite(oldName, newName string, category vfs.DiskWriteCategory) (vfs.File, error) {
	file, err := p.FS.ReuseForWrite(oldName, newName, category)
	return parkingFile{file, p.disk}, p.disk.park(err)
}

type parkingFile struct {
	vfs.File
	disk *disk
}

func (f parkingFile) Write(data []byte) (int, error) {
	written, err := f.File.Write(data)
	return written, f.disk.park(err)
}

func (f parkingFile) Sync() error { return f.disk.park(f.File.Sync()) }

func (f parkingFile) SyncData() error { return f.disk.park(f.File.SyncData()) }

func (f parkingFile) SyncTo(length int64) (bool, error) {
	whole, err := f.File.SyncTo(length)
	return whole, f.disk.park(err)
}

// park returns only if there is no error.
func (d *disk) park(err error) error {
	if err != nil {
		d.Fatalf("%v", err)
	}
	return nil
}
