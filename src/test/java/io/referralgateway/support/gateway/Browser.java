package io.referralgateway.support.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Installed;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.print.PrintOptions;
import org.springframework.core.io.ClassPathResource;

/** Headless Chromium from the PATH. It can reach loopback, and no other host. */
public final class Browser implements AutoCloseable {
  private static final Path SCREENSHOTS = Path.of("target", "screenshots");

  private static final String AXE =
      """
      const done = arguments[0];
      axe.run({preload: false}).then(
          found => done(found.violations.map(each => each.id + ': ' + each.nodes.map(node => node.html).join(' '))),
          failure => done([String(failure)]));
      """;

  /** How often Tab must be pressed, at least, to reach the next control that may have this text. */
  private static final String TABS =
      """
      const from = document.activeElement;
      const ahead = [...document.querySelectorAll('a[href], button:enabled, summary')].filter(each =>
          each.tabIndex >= 0 && each.checkVisibility({visibilityProperty: true})
              && from.compareDocumentPosition(each) & Node.DOCUMENT_POSITION_FOLLOWING);
      const next = ahead.findIndex(each =>
          (each.ariaLabel + each.textContent).includes(arguments[0].split(' ')[0]));
      return from == document.body ? 1 : Math.max(1, next < 0 ? ahead.length : next + 1);
      """;

  private static final String SHOWN_CONTROLS =
      """
      return [...document.querySelectorAll('input, select, textarea, button, a')]
          .filter(each => each.checkVisibility());
      """;

  private final ChromeDriver driver;

  public Browser(Path downloads) {
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(
                Installed.program("chromium", "chromium", "chromium-browser", "google-chrome")
                    .toFile())
            .addArguments(
                "--headless",
                "--lang=en-US",
                "--disable-gpu",
                "--disable-dev-shm-usage",
                "--disable-quic",
                "--no-proxy-server",
                "--disable-background-networking",
                "--disable-component-update",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox"); // Chromium does not start as root with its sandbox.
    }
    options.setExperimentalOption(
        "prefs",
        Map.of(
            "download.default_directory",
            downloads.toString(),
            "credentials_enable_service",
            false,
            "profile.password_manager_leak_detection",
            false));
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(
                    Installed.program("chromium-driver", "chromedriver").toFile())
                .build(),
            options);
    resize(1280, 800);
  }

  public void open(String url) {
    driver.get(url);
  }

  public void back() {
    driver.navigate().back();
  }

  public void reload() {
    driver.navigate().refresh();
  }

  public WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  public String text(String selector) {
    return driver.findElements(By.cssSelector(selector)).stream()
        .map(WebElement::getText)
        .collect(joining("\n"));
  }

  public void type(String selector, String text) {
    find(selector).sendKeys(text);
  }

  /** Ticks a box or a choice with the space bar. */
  public void tick(String selector) {
    type(selector, " ");
  }

  /** Leaves the page as it is printed in target/screenshots. */
  public void print(String name) {
    Unchecked.get(
        () ->
            Files.write(
                Files.createDirectories(SCREENSHOTS).resolve(name + ".pdf"),
                Base64.getDecoder().decode(driver.print(new PrintOptions()).getContent())));
  }

  /** Tabs to the link or button with this text, presses Enter, and waits for the next page. */
  public void go(String text) {
    driver.executeScript("window.left = true");
    press(text);
    Waiting.until(
        () -> driver.executeScript("return !window.left && document.readyState == 'complete'"),
        Boolean.TRUE::equals);
  }

  /** The same for what leads to no other page. */
  public void press(String text) {
    for (int tabs = 0; tabs < 200; ) {
      int more = ((Number) driver.executeScript(TABS, text)).intValue();
      tabs += more;
      new Actions(driver).sendKeys(Keys.TAB.toString().repeat(more)).perform();
      WebElement focused = driver.switchTo().activeElement();
      if (focused.getTagName().matches("a|button|summary")
          && focused.getAccessibleName().startsWith(text)) {
        new Actions(driver).sendKeys(Keys.ENTER).perform();
        return;
      }
    }
    throw new AssertionError(
        "the keyboard does not reach \"" + text + "\" on " + driver.getTitle());
  }

  /**
   * Checks what must hold on every page, and leaves a picture of it at both widths in
   * target/screenshots.
   */
  public void inspect(String name) {
    assertThat((List<?>) driver.executeScript(SHOWN_CONTROLS))
        .as("controls without a name on " + name)
        .allMatch(control -> !((WebElement) control).getAccessibleName().isBlank());
    assertThat(driver.manage().logs().get("browser").getAll())
        .map(LogEntry::getMessage)
        .filteredOn(message -> !message.contains("status of 422")) // A form with a fault has that.
        .as("errors on " + name)
        .isEmpty();
    driver.executeScript(
        Unchecked.get(() -> new ClassPathResource("axe.min.js").getContentAsString(UTF_8)));
    for (int width : List.of(360, 1280)) {
      resize(width, 600);
      assertThat((List<?>) driver.executeAsyncScript(AXE))
          .as("what axe-core finds on %s at %d pixels", name, width)
          .isEmpty();
      assertThat(
              driver.executeScript(
                  "return document.documentElement.scrollWidth <="
                      + " document.documentElement.clientWidth"))
          .as("%s fits %d pixels", name, width)
          .isEqualTo(true);
      resize(
          width,
          Math.min(
              2400,
              ((Number) driver.executeScript("return document.documentElement.scrollHeight"))
                  .intValue()));
      Unchecked.get(
          () ->
              Files.write(
                  Files.createDirectories(SCREENSHOTS).resolve(name + "-" + width + ".png"),
                  driver.getScreenshotAs(OutputType.BYTES)));
    }
  }

  @Override
  public void close() {
    driver.quit();
  }

  public void resize(int width, int height) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
  }
}
