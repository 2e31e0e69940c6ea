/** Connections, transactions, locks and backups, for SQLite and for PostgreSQL. */
@NullMarked
package io.referralgateway.store.database;

import org.jspecify.annotations.NullMarked;
