package engine

import (
	"context"

	"github.com/quadrille-rdf/quadrille/store/cache"
)

// openCache leaves a quarter of the memory for rows to joins, sorts and groups.
func (e *Engine) openCache(ctx context.Context) (err error) {
	if !e.config.Cache {
		return nil
	}
	options := cache.Options{
		Limit: RowMemory(e.config.Memory) / 4 * 3, MaxStaleness: e.config.MaxStaleness, Threads: e.config.Threads,
	}
	if e.config.Budget != nil {
		options.Account = e.config.Budget.Open()
	}
	// A batch has not asked for a cache, so what does not fit in it is no news.
	if e.config.MaxStaleness >= 0 {
		options.Warn = e.warn
	}
	e.cache, err = cache.Open(ctx, e.Source, e.Mapping, options)
	return err
}

// jobMemory returns what a job may hold beside the cache.
func (e *Engine) jobMemory() int64 {
	all := RowMemory(e.config.Memory)
	if e.cache == nil {
		return all
	}
	return max(all-e.cache.Bytes(), all/4, 1)
}
