/** Moves files of any format, through the watched folder and partners' SFTP folders. */
@NullMarked
package io.referralgateway.channel.folder;

import org.jspecify.annotations.NullMarked;
