/** The directory's pages, and its HSDS API. */
@NullMarked
package io.referralgateway.web.directory;

import org.jspecify.annotations.NullMarked;
