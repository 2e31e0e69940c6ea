/** The reports: their pages in the console and the inbox, their CSV and their JSON. */
@NullMarked
package io.referralgateway.web.report;

import org.jspecify.annotations.NullMarked;
