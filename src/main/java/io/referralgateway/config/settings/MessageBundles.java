package io.referralgateway.config.settings;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.io.Resources;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.partner.listing.Languages;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Patient;

/**
 * All that a patient reads, in each language: the built-in words, and those of {@code
 * gateway.messages-dir}.
 */
public final class MessageBundles {

  /** The words of one language. What its bundle lacks is in English. */
  public record Words(Locale locale, Map<String, String> texts) {

    public String get(String key) {
      return requireNonNull(texts.get(key), key);
    }

    public String language() {
      return StringUtils.capitalize(locale.getDisplayLanguage(locale));
    }

    /** With a value in place of its {0}. */
    public String get(String key, String value) {
      return get(key).replace(VALUE, value);
    }
  }

  private static final String ENGLISH = "en";
  private static final String VALUE = "{0}";
  private static final Pattern FILE = Pattern.compile("patient_([a-z]{2,3})\\.properties");

  private final Map<String, Map<String, String>> byLanguage = new TreeMap<>();
  private final List<String> faults = new ArrayList<>();

  public MessageBundles(Settings settings) {
    try {
      for (String language : List.of(ENGLISH, "es")) {
        add(
            language,
            Resources.toByteArray(
                requireNonNull(
                    MessageBundles.class.getResource(
                        "/messages/patient_" + language + ".properties"))));
      }
      if (settings.messagesDir() != null) {
        addFolder(Path.of(settings.messagesDir()));
      }
    } catch (IOException | IllegalArgumentException unreadable) {
      faults.add(
          "must be a folder with files such as patient_vi.properties, and cannot be read: "
              + unreadable.getMessage());
    }
  }

  public List<String> faults() {
    return List.copyOf(faults);
  }

  public List<Words> all() {
    return byLanguage.keySet().stream().map(this::in).toList();
  }

  /**
   * The language that is asked for, or else the first of hers that has a bundle, or else English.
   */
  public Words of(Patient patient, String asked) {
    Stream<String> spoken =
        patient.getCommunication().stream()
            .sorted(Comparator.comparing(each -> !each.getPreferred()))
            .flatMap(
                each ->
                    Stream.of(
                        Fhir.text(each.getLanguage().getCodingFirstRep().getCodeElement()),
                        Fhir.words(each.getLanguage())))
            .flatMap(name -> Languages.code(name).stream());
    return in(
        Stream.concat(Stream.of(asked), spoken)
            .filter(byLanguage::containsKey)
            .findFirst()
            .orElse(ENGLISH));
  }

  private Words in(String language) {
    Map<String, String> texts = new HashMap<>(requireNonNull(byLanguage.get(ENGLISH)));
    Locale locale = Locale.forLanguageTag(language);

    texts.putAll(requireNonNull(byLanguage.get(language)));
    return new Words(locale, texts);
  }

  private void addFolder(Path folder) throws IOException {
    try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, "*.properties")) {
      for (Path file : files) {
        Matcher name = FILE.matcher(file.getFileName().toString());
        if (!name.matches()) {
          faults.add(
              file.getFileName()
                  + " is not named as patient_vi.properties is, with a language's code");
          continue;
        }
        Map<String, String> english = Map.copyOf(requireNonNull(byLanguage.get(ENGLISH)));
        add(name.group(1), Files.readAllBytes(file))
            .forEach(
                (key, text) -> {
                  String own = english.get(key);
                  if (key.equals("appointment.format")) {
                    var unused = DateTimeFormatter.ofPattern(text);
                  }
                  if (own == null || (own.contains(VALUE) && !text.contains(VALUE))) {
                    faults.add(
                        file.getFileName()
                            + ": "
                            + key
                            + (own == null
                                ? " is no key of the built-in bundles"
                                : " must have " + VALUE));
                  }
                });
      }
    }
  }

  @CanIgnoreReturnValue
  private Map<String, String> add(String language, byte[] file) throws IOException {
    Properties read = new Properties();
    read.load(new StringReader(Texts.decode(file)));
    Map<String, String> texts = Maps.fromProperties(read);
    byLanguage.computeIfAbsent(language, unused -> new HashMap<>()).putAll(texts);
    return texts;
  }
}
