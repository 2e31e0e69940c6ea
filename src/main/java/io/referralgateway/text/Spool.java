package io.referralgateway.text;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.function.IntConsumer;
import org.apache.commons.io.FileUtils;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.output.DeferredFileOutputStream;

/**
 * Collects a message while it arrives. A large one waits in a file, so that a slow or an endless
 * sender takes no heap and delays nobody. What is past the limit is not kept.
 */
public final class Spool extends OutputStream {
  private final int limit;
  private final DeferredFileOutputStream kept;

  /** The folder must be fit for patient data. */
  public Spool(int limit, Path folder) {
    this.limit = limit;
    this.kept =
        DeferredFileOutputStream.builder()
            .setThreshold(LargeMessageSemaphore.LARGE)
            .setPrefix("message")
            .setDirectory(folder)
            .get();
  }

  /** Reads until the end, or until it is past the limit. {@code progress} is told each length. */
  public void fill(InputStream in, IntConsumer progress) throws IOException {
    byte[] buffer = new byte[8192];
    for (int length; !isOverLimit() && (length = in.read(buffer)) >= 0; ) {
      write(buffer, 0, length);
      progress.accept(length);
    }
  }

  @Override
  public void write(int next) throws IOException {
    write(new byte[] {(byte) next}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int from, int length) throws IOException {
    kept.write(bytes, from, (int) Math.min(length, limit + 1L - size()));
  }

  /** At most one more than the limit. */
  public long size() {
    return kept.getByteCount();
  }

  public boolean isOverLimit() {
    return size() > limit;
  }

  /** Whether {@link #read} needs a turn of the {@link LargeMessageSemaphore}. */
  public boolean isLarge() {
    return !isOverLimit() && LargeMessageSemaphore.isLarge(size());
  }

  /** Ends the collecting. */
  public InputStream open() throws IOException {
    kept.close();
    return kept.toInputStream();
  }

  /** The message, or only its beginning if it is over the limit. */
  public BoundedInput read() throws IOException {
    try (InputStream in = open()) {
      return isOverLimit()
          ? BoundedInput.tooLarge(
              in.readNBytes(Math.min(limit, BoundedInput.KEPT_OF_OVERSIZED)), limit)
          : BoundedInput.of(IOUtils.toByteArray(in, size()), limit);
    }
  }

  /** Deletes the file. */
  @Override
  public void close() {
    IOUtils.closeQuietly(kept);
    FileUtils.deleteQuietly(kept.getFile());
  }
}
