package mongod

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// Shards are the names of a Cluster's shards.
var Shards = []string{"east", "west"}

// Cluster is a sharded cluster, whose shards and configuration server are replica sets of one member.
type Cluster struct {
	router  *Server
	members []*Server
}

// StartCluster runs a cluster behind the mongos that lies beside Find's mongod, and returns once it has its shards.
func StartCluster(ctx context.Context) (*Cluster, error) {
	cluster := new(Cluster)
	if err := cluster.start(ctx); err != nil {
		cluster.Stop()
		return nil, fmt.Errorf("start a sharded cluster: %w", err)
	}
	return cluster, nil
}

func findRouter() (string, error) {
	program, err := Find()
	if err == nil {
		program, err = filepath.EvalSymlinks(program)
	}
	if err == nil {
		program, err = exec.LookPath(filepath.Join(filepath.Dir(program), "mongos"))
	}
	if err != nil {
		return "", fmt.Errorf("install micromamba, or set QUADRILLE_TEST_MONGOD to a mongod that has mongos beside it: %w", err)
	}
	return program, nil
}

func (c *Cluster) start(ctx context.Context) error {
	mongos, err := findRouter()
	if err != nil {
		return err
	}
	config, err := c.addMember(ctx, "config", "--configsvr")
	if err != nil {
		return err
	}
	if c.router, err = newServer(mongos, Options{Standalone: true}); err != nil {
		return err
	}
	c.router.configServer = config
	if err := c.router.Restart(ctx); err != nil {
		return err
	}
	for _, name := range Shards {
		shard, err := c.addMember(ctx, name, "--shardsvr")
		if err != nil {
			return err
		}
		if err := c.router.Command(ctx, bson.D{{Key: "addShard", Value: shard}, {Key: "name", Value: name}}, new(bson.M)); err != nil {
			return err
		}
	}
	return nil
}

// addMember returns the address of a new replica set. An idle one would hold change streams back for ten seconds.
func (c *Cluster) addMember(ctx context.Context, name, role string) (string, error) {
	member, err := Start(ctx, Options{SetName: name, Args: []string{role, "--setParameter", "periodicNoopIntervalSecs=1"}})
	if err != nil {
		return "", err
	}
	c.members = append(c.members, member)
	return name + "/" + member.address(), nil
}

func (s *Server) routerArguments() []string {
	return []string{"--configdb", s.configServer, "--bind_ip", "127.0.0.1", "--port", strconv.Itoa(s.options.Port), "--quiet", "--nounixsocket"}
}

// URI returns the router's connection string for a database.
func (c *Cluster) URI(database string) string { return c.router.URI(database) }

// Stop ends the servers, and removes their folders.
func (c *Cluster) Stop() {
	if c.router != nil {
		c.router.Stop()
	}
	for _, member := range c.members {
		member.Stop()
	}
}
