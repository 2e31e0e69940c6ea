/** Connects to a partner's SFTP server, and only to one that shows the pinned host key. */
@NullMarked
package io.referralgateway.channel.hl7v2.sftp;

import org.jspecify.annotations.NullMarked;
