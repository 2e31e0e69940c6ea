/** Serves /v1/referrals to partners that speak plain JSON. */
@NullMarked
package io.referralgateway.web.plain;

import org.jspecify.annotations.NullMarked;
