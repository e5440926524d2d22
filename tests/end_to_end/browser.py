"""The operator's page in headless Chromium. With RANGERIG_SHOTS=DIR the tests leave screenshots there."""
import os
import shutil
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from served import until

DESKTOP = {"width": 1280, "height": 800, "deviceScaleFactor": 1, "mobile": False}
PHONE = {"width": 390, "height": 740, "deviceScaleFactor": 2, "mobile": True}


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                     "disable-component-update", "disable-sync", "disable-dev-shm-usage", "hide-scrollbars"):
            options.add_argument(f"--{flag}")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)

    def open(self, url, screen=DESKTOP):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.driver.get(url)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility())"
                        ".map(e => e.textContent)", selector)

    def see(self, selector, text=""):
        until(lambda: any(text in shown for shown in self.texts(selector)))

    def element(self, selector):
        self.see(selector)
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def press(self, selector):
        """A real click, once the control is there and possible."""
        self.element(selector + ":not([aria-disabled])").click()

    def type(self, keys):
        webdriver.ActionChains(self.driver).send_keys(keys).perform()

    def console(self):
        """What was logged since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] in ("SEVERE", "WARNING")]

    def shoot(self, name):
        if folder := os.environ.get("RANGERIG_SHOTS"):
            self.driver.save_screenshot(str(Path(folder) / f"{name}.png"))
