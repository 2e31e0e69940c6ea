/** Text messages to patients, through the site's HTTP provider. */
@NullMarked
package io.referralgateway.channel.sms;

import org.jspecify.annotations.NullMarked;
