/** Local accounts and the audit trail. */
@NullMarked
package io.referralgateway.store.security;

import org.jspecify.annotations.NullMarked;
