package io.referralgateway.text;

import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An XML element, read or being built. Names are taken without their namespace, since senders get
 * those wrong. An element that is not there reads as one with nothing in it.
 */
public final class Xml {
  private final String name;
  private final Map<String, String> attributes = new LinkedHashMap<>();

  /** Elements and strings, in their order. */
  private final List<Object> content = new ArrayList<>();

  /**
   * The attributes that have been asked for, so that a reader can report the rest. Empty stands for
   * the text.
   */
  private @Nullable Set<String> asked;

  private Xml(String name) {
    this.name = name;
  }

  /**
   * An element with these attributes, given as name and value in turn. One without a value is left
   * out.
   */
  public static Xml of(String name, @Nullable String... attributes) {
    Xml element = new Xml(name);
    for (int i = 0; i < attributes.length; i += 2) {
      element.with(requireNonNull(attributes[i]), attributes[i + 1]);
    }
    return element;
  }

  @CanIgnoreReturnValue
  public Xml with(String attribute, @Nullable String value) {
    if (value != null && !value.isEmpty()) {
      attributes.put(attribute, value);
    }
    return this;
  }

  @CanIgnoreReturnValue
  public Xml withEvenIfEmpty(String attribute, String value) {
    attributes.put(attribute, value);
    return this;
  }

  @CanIgnoreReturnValue
  public Xml add(Xml... children) {
    content.addAll(Arrays.asList(children));
    return this;
  }

  @CanIgnoreReturnValue
  public Xml add(Stream<Xml> children) {
    children.forEachOrdered(content::add);
    return this;
  }

  @CanIgnoreReturnValue
  public Xml addText(String text) {
    content.add(text);
    return this;
  }

  public String name() {
    return name;
  }

  public Map<String, String> attributes() {
    return Collections.unmodifiableMap(attributes);
  }

  /** The attribute's value without the space around it; empty when there is none. */
  public String get(String attribute) {
    String value = attributes.get(attribute);
    if (value == null) {
      return "";
    }
    remember(attribute);
    return value.strip();
  }

  /** Whether it has text or one of these attributes, and nobody has asked for any of them. */
  public boolean isUnread(String... telling) {
    boolean says =
        Arrays.stream(telling).anyMatch(attributes::containsKey)
            || content.stream().anyMatch(part -> part instanceof String text && !text.isBlank());
    return says
        && (asked == null
            || !(asked.contains("") || Arrays.stream(telling).anyMatch(asked::contains)));
  }

  /** Counts it and all within it as read. */
  public void skip() {
    descendants().forEach(element -> element.remember(""));
  }

  private void remember(String attribute) {
    if (asked == null) {
      asked = new HashSet<>();
    }
    asked.add(attribute);
  }

  public boolean isEmpty() {
    return attributes.isEmpty() && content.isEmpty();
  }

  public Stream<Xml> children() {
    return content.stream().filter(Xml.class::isInstance).map(Xml.class::cast);
  }

  /** The elements at a path of names, such as {@code author/assignedAuthor}. */
  public List<Xml> all(String path) {
    Stream<Xml> found = Stream.of(this);
    for (String step : Splitter.on('/').split(path)) {
      found = found.flatMap(Xml::children).filter(child -> child.name.equals(step));
    }
    return found.toList();
  }

  public Xml first(String path) {
    return all(path).stream().findFirst().orElseGet(() -> new Xml(""));
  }

  /** This element and all within it, in the document's order. */
  public List<Xml> descendants() {
    List<Xml> found = new ArrayList<>();
    collect(found);
    return found;
  }

  private void collect(List<Xml> found) {
    found.add(this);
    children().forEach(child -> child.collect(found));
  }

  /** Gives each child element and each run of text to its consumer, in their order. */
  public void forEach(Consumer<Xml> elements, Consumer<String> texts) {
    for (Object part : content) {
      if (part instanceof Xml element) {
        elements.accept(element);
      } else {
        texts.accept((String) part);
      }
    }
  }

  /** All the text within, on one line. */
  public String text() {
    StringBuilder text = new StringBuilder();
    if (content.stream().anyMatch(String.class::isInstance)) {
      remember("");
    }
    forEach(child -> text.append(' ').append(child.text()).append(' '), text::append);
    return CharMatcher.whitespace().trimAndCollapseFrom(text, ' ');
  }
}
