/** What the patient reads: her handout, and the page that her notice leads to. */
@NullMarked
package io.referralgateway.web.notice;

import org.jspecify.annotations.NullMarked;
