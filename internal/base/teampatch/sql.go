package teampatch

// Lock has all who change teams take turns, until the transaction ends. The lock has the table's id.
const Lock = `SELECT pg_advisory_xact_lock('teams'::regclass::oid::bigint)`
