package io.referralgateway.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import io.referralgateway.referral.diagnostics.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.zip.CRC32;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.compress.utils.SeekableInMemoryByteChannel;
import org.apache.commons.lang3.StringUtils;

/**
 * Unpacks the zips of one mail in memory, within one budget. No size that a zip states is believed,
 * and a zip within a zip stays packed.
 */
public final class ZipUnpacker {
  private final int mostEntries;
  private final int mostBytes;
  private int entries;
  private int bytes;

  public ZipUnpacker(int mostEntries, long mostBytes) {
    this.mostEntries = mostEntries;
    this.mostBytes = (int) Math.min(mostBytes, Integer.MAX_VALUE / 2);
  }

  public static boolean isZip(byte[] content) {
    return content.length > 3
        && content[0] == 'P'
        && content[1] == 'K'
        && content[2] < ' '
        && content[3] < ' ';
  }

  /** The files by their paths, without those that an operating system adds. */
  public Map<String, Bytes> unpack(AttachedFile zip) {
    Map<String, Bytes> files = new LinkedHashMap<>();
    // The library builds every entry at once, so they are counted first, by their signatures.
    entries += StringUtils.countMatches(new String(zip.bytes(), ISO_8859_1), "PK\1\2");
    StructureLimits.require(entries, mostEntries, "entries", "zipped files");
    try (ZipFile archive =
        ZipFile.builder()
            .setSeekableByteChannel(new SeekableInMemoryByteChannel(zip.bytes()))
            .get()) {
      for (ZipArchiveEntry entry : Collections.list(archive.getEntries())) {
        String path = entry.getName().replace('\\', '/');
        if (path.endsWith("/")
            || path.matches(
                "(?is)(.*/)?(__MACOSX/.*|\\._[^/]*|\\.DS_Store|Thumbs\\.db|desktop\\.ini)")) {
          continue;
        }
        if (!archive.canReadEntryData(entry)) {
          throw new IOException(path + " has a password, or a compression that is not read");
        }
        try (InputStream in = archive.getInputStream(entry)) {
          Bytes content = read(in, entry);
          if (!content.equals(requireNonNullElse(files.put(path, content), content))) {
            throw new IOException("two different files are named " + path);
          }
        }
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          zip.label()
              + " cannot be read as a zip, or is cut short: "
              + Throwables.getRootCause(e).getMessage());
    }
    return files;
  }

  private Bytes read(InputStream in, ZipArchiveEntry entry) throws IOException {
    byte[] content = in.readNBytes(mostBytes - bytes + 1);
    bytes += content.length;
    StructureLimits.require(bytes, mostBytes, "unpacked-size", "unpacked bytes");
    CRC32 sum = new CRC32();
    sum.update(content);
    if (sum.getValue() != entry.getCrc()) {
      throw new IOException("the checksum of " + entry.getName() + " is wrong");
    }
    return new Bytes(content);
  }
}
