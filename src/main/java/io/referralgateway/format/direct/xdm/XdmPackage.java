package io.referralgateway.format.direct.xdm;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Xml;
import io.referralgateway.text.XmlParser;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.hl7.fhir.r4.model.Coding;
import org.jspecify.annotations.Nullable;

/**
 * What a package holds.
 *
 * @param referralIds those that its metadata names
 * @param labels the confidentiality codes of all its documents
 */
public record XdmPackage(
    List<AttachedFile> documents, List<PlacerId> referralIds, List<Coding> labels) {

  /** Style sheets, indexes and other files that only serve to display the documents. */
  private static final Pattern DRESSING =
      Pattern.compile("(?is).*\\.(xslt?|css|js)|(.*/)?(readme\\.txt|index\\.html?|metadata\\.xml)");

  public static boolean hasMetadata(Map<String, Bytes> files) {
    return files.keySet().stream().anyMatch(XdmPackage::isMetadata);
  }

  /**
   * Reads each submission set, wherever its folder lies. Without any, the files are taken as they
   * are.
   */
  public static XdmPackage read(Map<String, Bytes> files, StructureLimits limits, Remarks remarks) {
    if (!hasMetadata(files)) {
      return new XdmPackage(
          within("", files).stream().map(path -> enclosure(path, "", files)).toList(),
          List.of(),
          List.of());
    }
    List<AttachedFile> documents = new ArrayList<>();
    List<PlacerId> ids = new ArrayList<>();
    List<Coding> labels = new ArrayList<>();
    for (String path : files.keySet().stream().filter(XdmPackage::isMetadata).sorted().toList()) {
      Metadata metadata = new Metadata(metadata(path, files, limits, remarks));
      documents.addAll(documents(path, metadata.entries(), files, remarks));
      labels.addAll(metadata.labels());
      ids.addAll(metadata.referralIds());
    }
    return new XdmPackage(documents, ids.stream().distinct().toList(), labels);
  }

  /** The documents say all that is needed, so metadata that cannot be read does not stop them. */
  private static List<Xml> metadata(
      String path, Map<String, Bytes> files, StructureLimits limits, Remarks remarks) {
    try {
      return XmlParser.parse(requireNonNull(files.get(path)).array(), limits).descendants();
    } catch (Refusal unreadable) {
      remarks.add(path, unreadable.text() + "; the documents are read without it");
      return List.of();
    }
  }

  private static List<AttachedFile> documents(
      String metadataPath, List<Xml> entries, Map<String, Bytes> files, Remarks remarks) {
    String folder = metadataPath.substring(0, metadataPath.lastIndexOf('/') + 1);
    List<String> unclaimed = new ArrayList<>(within(folder, files));
    List<AttachedFile> documents = new ArrayList<>();
    List<Xml> unmatched = new ArrayList<>();
    for (Xml entry : entries) {
      String hash = Metadata.slot(entry, "hash").findFirst().orElse("");
      Optional<String> path =
          named(folder, Metadata.slot(entry, "URI").collect(joining()), files)
              .or(
                  () ->
                      unclaimed.stream()
                          .filter(each -> hash(files.get(each)).equalsIgnoreCase(hash))
                          .findFirst());
      if (path.isEmpty()) {
        unmatched.add(entry);
        continue;
      }
      if (!hash.isEmpty() && !hash(files.get(path.get())).equalsIgnoreCase(hash)) {
        remarks.add(
            path.get(),
            "its hash is not the one in the metadata; the zip's own checksum holds, so it is"
                + " taken");
      }
      unclaimed.remove(path.get());
      documents.add(enclosure(path.get(), entry.get("mimeType"), files));
    }
    if (unmatched.size() > unclaimed.size()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          "METADATA.XML",
          "it lists %d documents, and the package has only %d of them"
              .formatted(entries.size(), documents.size() + unclaimed.size()));
    }
    String type =
        unmatched.size() == 1 && unclaimed.size() == 1 ? unmatched.get(0).get("mimeType") : "";
    unclaimed.forEach(path -> documents.add(enclosure(path, type, files)));
    return documents;
  }

  /** A URI may differ from the path in case, be escaped, or start from the root. */
  private static Optional<String> named(String folder, String uri, Map<String, Bytes> files) {
    String plain = uri.replace('\\', '/').replace("%20", " ").replaceFirst("^(file:)?[./]*", "");
    return Stream.<Predicate<String>>of(
            path -> path.equals(folder + plain),
            path -> path.equalsIgnoreCase(folder + plain),
            path ->
                plain.contains("/")
                    && ("/" + path)
                        .toLowerCase(Locale.ROOT)
                        .endsWith("/" + plain.toLowerCase(Locale.ROOT)))
        .flatMap(fits -> files.keySet().stream().filter(fits))
        .findFirst();
  }

  private static List<String> within(String folder, Map<String, Bytes> files) {
    return files.keySet().stream()
        .filter(path -> path.startsWith(folder) && !DRESSING.matcher(path).matches())
        .toList();
  }

  private static AttachedFile enclosure(String path, String type, Map<String, Bytes> files) {
    return AttachedFile.of(
        path.substring(path.lastIndexOf('/') + 1), type, requireNonNull(files.get(path)).array());
  }

  private static boolean isMetadata(String path) {
    return path.matches("(?is)(.*/)?metadata\\.xml");
  }

  /**
   * XD metadata prescribes SHA-1. It guards against mishaps, and the mail's signature against the
   * rest.
   */
  static String hash(@Nullable Bytes content) {
    return DigestUtils.sha1Hex(requireNonNull(content).array());
  }
}
