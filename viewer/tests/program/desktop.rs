//! The real window, under Xvfb, driven by xdotool.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use crate::viewer;

/// Only a bound on waiting: every step goes on as soon as the window has done its part.
pub const PATIENCE: usize = 1200;
pub const PAUSE: Duration = Duration::from_millis(50);

pub struct Desktop {
    folder: TempDir,
    pub display: String,
    pub viewer: Child,
    server: Child,
}

impl Drop for Desktop {
    fn drop(&mut self) {
        for process in [&mut self.viewer, &mut self.server] {
            _ = process.kill();
            _ = process.wait();
        }
    }
}

impl Desktop {
    pub fn open(folder: TempDir, arguments: &str, keyboard: &str) -> Self {
        let mut server = Command::new("Xvfb");
        let mut server = server
            .args(["-displayfd", "1", "-screen", "0", "1280x800x24", "-noreset", "-nolisten", "tcp"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let display = format!(":{}", BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        // The server makes the device that xdotool types on with the first key, and would give it the US layout.
        for command in [["xdotool", "key", "shift"], ["setxkbmap", "-layout", keyboard]] {
            assert!(Command::new(command[0]).args(&command[1..]).env("DISPLAY", &display).status().unwrap().success());
        }
        let viewer = viewer(folder.path(), &format!("{arguments} -q --describe-to state.json"))
            .env("DISPLAY", &display)
            .env("WINIT_X11_SCALE_FACTOR", "1")
            .spawn()
            .unwrap();
        let desktop = Self { folder, display, viewer, server };
        desktop.place("Help");
        desktop.xdotool("search --name Arborage windowmove 0 0 windowfocus");
        desktop
    }

    pub fn state(&self) -> Value {
        std::fs::read(self.folder.path().join("state.json"))
            .map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap())
    }

    #[track_caller]
    pub fn until(&self, holds: impl Fn(&Value) -> bool) -> Value {
        let found =
            (0..PATIENCE).map(|_| (sleep(PAUSE), self.state()).1).find(|state| !state.is_null() && holds(state));
        assert!(found.is_some(), "the window never got there: {}", self.state());
        found.unwrap_or_default()
    }

    /// Sends input, and waits until the window has drawn with it.
    pub fn xdotool(&self, arguments: &str) {
        assert!(
            Command::new("xdotool")
                .args(arguments.split_whitespace())
                .env("DISPLAY", &self.display)
                .status()
                .unwrap()
                .success()
        );
        let frame = self.state()["frame"].as_u64();
        self.until(|state| state["frame"].as_u64() > frame.map(|frame| frame + 2));
    }

    #[track_caller]
    pub fn place(&self, name: &str) -> [i64; 2] {
        let first = self.until(|state| state["places"][name].is_array() && state["frame"].as_u64() > Some(3));
        // A dialog finds its place only after its first frames.
        let state = self.until(|state| state["frame"].as_u64() > first["frame"].as_u64().map(|frame| frame + 2));
        [0, 1].map(|axis| state["places"][name][axis].as_f64().unwrap() as i64)
    }

    pub fn click_at(&self, [x, y]: [i64; 2], button: u8) {
        self.xdotool(&format!("mousemove {x} {y}"));
        self.xdotool(&format!("click {button}"));
    }

    #[track_caller]
    pub fn click(&self, name: &str) {
        self.click_at(self.place(name), 1);
    }

    /// Once all that was asked for has been done.
    #[track_caller]
    pub fn at_rest(&self, answers: usize) -> Value {
        self.until(|state| state["answers"] == answers && state["busy"] == false)
    }

    /// Clicks where a position of the files shows, and not so soon after the last click that the two make a double one.
    pub fn click_on(&self, position: [f64; 3]) {
        sleep(12 * PAUSE);
        let places = self.until(|state| state["busy"] == false)["places"].clone();
        let along = |name: &str, axis: usize| places[format!("at {name}")][axis].as_f64().unwrap();
        let shifts = |axis: usize| ["x", "y", "z"].map(|name| along(name, axis) - along("origin", axis));
        let place =
            |axis: usize| along("origin", axis) + (0..3).map(|own| shifts(axis)[own] * position[own]).sum::<f64>();
        self.click_at([0, 1].map(|axis| place(axis).round() as i64), 1);
    }

    pub fn title(&self) -> String {
        let mut command = Command::new("xdotool");
        let output =
            command.args(["search", "--name", "Arborage", "getwindowname"]).env("DISPLAY", &self.display).output();
        String::from_utf8_lossy(&output.unwrap().stdout).trim().to_owned()
    }

    pub fn drag(&self, [x, y]: [i64; 2], [right, down]: [i64; 2]) {
        self.xdotool(&format!("mousemove {x} {y}"));
        self.xdotool("mousedown 1");
        (1..=2).for_each(|half| self.xdotool(&format!("mousemove {} {}", x + right * half / 2, y + down * half / 2)));
        self.xdotool("mouseup 1");
    }

    pub fn file(&self, name: &str) -> std::path::PathBuf {
        self.folder.path().join(name)
    }
}
