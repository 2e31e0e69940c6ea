/** The console's pages and the API for one patient. */
@NullMarked
package io.referralgateway.web.patient;

import org.jspecify.annotations.NullMarked;
