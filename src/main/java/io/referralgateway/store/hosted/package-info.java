/** The FHIR resources that partners read on the gateway, and the search for them. */
@NullMarked
package io.referralgateway.store.hosted;

import org.jspecify.annotations.NullMarked;
