package contestant

import (
	"context"

	openfgav1 "github.com/openfga/api/proto/openfga/v1"
	"github.com/openfga/openfga/pkg/server"
	"github.com/openfga/openfga/pkg/storage/memory"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
)

// openFGA is the server as a library, with no network. Its caches of answers are off, as they are by default.
type openFGA struct {
	app          *app.App
	server       *server.Server
	store, model string
}

func prepareOpenFGA(w *app.World) (Load, error) {
	return func() (Engine, error) {
		// Each write copies the whole store, so one large write is the quickest.
		datastore := memory.New(memory.WithMaxTuplesPerWrite(len(w.Tuples)))
		s, err := server.NewServerWithOpts(server.WithDatastore(datastore))
		if err != nil {
			return nil, err
		}
		f := &openFGA{app: w.App, server: s}
		if err := f.write(context.Background(), w.Tuples); err != nil {
			f.Close()
			return nil, err
		}
		return f, nil
	}, nil
}

func (f *openFGA) write(ctx context.Context, tuples []app.Tuple) error {
	store, err := f.server.CreateStore(ctx, &openfgav1.CreateStoreRequest{Name: f.app.Name})
	if err != nil {
		return err
	}
	f.store = store.GetId()
	var model openfgav1.WriteAuthorizationModelRequest
	if err := protojson.Unmarshal(f.app.OpenFGA, &model); err != nil {
		return err
	}
	model.StoreId = f.store
	written, err := f.server.WriteAuthorizationModel(ctx, &model)
	if err != nil {
		return err
	}
	f.model = written.GetAuthorizationModelId()
	if len(tuples) == 0 {
		return nil
	}
	var writes openfgav1.WriteRequestWrites
	for _, t := range tuples {
		writes.TupleKeys = append(writes.TupleKeys, &openfgav1.TupleKey{User: t.User, Relation: t.Relation, Object: t.Object})
	}
	_, err = f.server.Write(ctx, &openfgav1.WriteRequest{StoreId: f.store, AuthorizationModelId: f.model, Writes: &writes})
	return err
}

func (f *openFGA) Hold(requests []app.Request) Decide {
	held := make([]*openfgav1.CheckRequest, len(requests))
	for i, r := range requests {
		t := f.app.Tuple(r)
		held[i] = &openfgav1.CheckRequest{
			StoreId: f.store, AuthorizationModelId: f.model, // naming the model spares a look-up of the latest
			TupleKey: &openfgav1.CheckRequestTupleKey{User: t.User, Relation: t.Relation, Object: t.Object},
		}
	}
	return func(position int) (bool, error) {
		response, err := f.server.Check(context.Background(), held[position])
		return response.GetAllowed(), err
	}
}

func (f *openFGA) Close() { f.server.Close() }
