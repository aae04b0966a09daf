//! A Python function as a method.

use std::collections::BTreeMap;

use chainsum::Methods;
use chainsum::dataset::source::{Node, Value};
use chainsum::dataset::{Template, changes_to_toml};
use chainsum::engine::{
    Algorithm, Instance, Monitor, Outcome, Parameter, Scope, Settings, SolveError,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyCFunction, PyDict};

use crate::answers::Reply;
use crate::job::{self, Caller};

/// By name, functions as `chainsum._methods` has wrapped them.
pub type Functions<'py> = BTreeMap<String, Bound<'py, PyAny>>;

pub fn methods(functions: Functions<'_>) -> PyResult<Methods> {
    let add = |methods: Methods, (name, wrapped)| Ok(methods.with(Function::new(name, wrapped)?));
    functions.into_iter().try_fold(Methods::default(), add)
}

pub struct Function {
    name: String,
    wrapped: Py<PyAny>,
    signature: Signature,
    /// The thread on which it runs in a single solve, where its exceptions are raised as they are.
    caller: Option<Caller>,
}

/// What the wrapper has found out.
#[derive(FromPyObject)]
struct Signature {
    parameters: Vec<String>,
    /// Those that have no default, and that a plan must therefore set.
    needs: Vec<String>,
    takes_history: bool,
    version: String,
}

/// A run as plain data: the last network, the seed, and any first network with its changes.
type Run = (String, u64, Option<(String, Py<PyAny>)>);

impl Function {
    pub fn new(name: String, wrapped: Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self { name, signature: wrapped.extract()?, wrapped: wrapped.unbind(), caller: None })
    }

    pub fn on(self, caller: Caller) -> Self {
        Self { caller: Some(caller), ..self }
    }

    fn plain(&self, instance: &Instance) -> PyResult<Run> {
        let json = |network| Template::from(Clone::clone(network)).to_json();
        let history = || {
            let text = changes_to_toml(instance);
            let file = Node::parse(&text, "the changes").map_err(job::raise)?;
            PyResult::Ok((json(instance.first()), Python::attach(|py| object(py, &file))?))
        };
        let history = self.signature.takes_history.then(history).transpose()?;
        Ok((json(instance.last()), instance.seed(), history))
    }

    fn replies(&self, instances: &[&Instance], settings: &Settings) -> PyResult<Vec<Reply>> {
        let runs = instances.iter().map(|one| self.plain(one)).collect::<PyResult<Vec<_>>>()?;
        if let Some(caller) = &self.caller {
            let wrapped = Python::attach(|py| self.wrapped.clone_ref(py));
            let call =
                move |py: Python<'_>| wrapped.bind(py).call_method1("here", (runs,))?.extract();
            return Ok(caller.ask(call).unwrap_or_default());
        }
        let monitor = settings.monitor.clone();
        Python::attach(|py| {
            let is_stopped = PyCFunction::new_closure(py, None, None, move |_, _| {
                monitor.as_ref().is_some_and(Monitor::is_stopped)
            })?;
            self.wrapped.bind(py).call1((runs, keywords(py, settings)?, is_stopped))?.extract()
        })
    }
}

impl Algorithm for Function {
    fn name(&self) -> &str {
        &self.name
    }

    /// A flat network's file cannot say which goods an expansion lets be left over.
    fn scope(&self) -> Scope {
        Scope::ANY.without_places()
    }

    fn parameters(&self) -> Vec<String> {
        self.signature.parameters.clone()
    }

    fn accepts(&self, settings: &Settings) -> Result<(), SolveError> {
        let is_missing = |name: &&String| settings.parameters.iter().all(|given| given.0 != **name);
        self.signature.needs.iter().find(is_missing).map_or(Ok(()), |name| {
            Err(SolveError::Refused(format!(
                "{} gets no value for its parameter {name}; set it in the grid or in a variant, or \
                 give it a default. Axes that shape the instances are not passed on",
                self.name
            )))
        })
    }

    fn version(&self) -> Option<String> {
        Some(self.signature.version.clone())
    }

    fn solve(&self, instance: &Instance, settings: &Settings) -> Result<Outcome, SolveError> {
        self.solve_many(&[instance], settings).remove(0)
    }

    fn solve_many(
        &self,
        instances: &[&Instance],
        settings: &Settings,
    ) -> Vec<Result<Outcome, SolveError>> {
        let (mut replies, otherwise) = match self.replies(instances, settings) {
            Ok(replies) => (replies.into_iter(), "was stopped".to_owned()),
            Err(error) => (Vec::new().into_iter(), format!("raised {error}")),
        };
        let outcome = |instance: &&Instance| {
            let reply = replies.next().unwrap_or_else(|| Reply::Reason(otherwise.clone()));
            let fail = |reason| SolveError::Failed(format!("{} {reason}", self.name));
            reply.on(instance.last()).map_err(fail)
        };
        instances.iter().map(outcome).collect()
    }
}

fn keywords<'py>(py: Python<'py>, settings: &Settings) -> PyResult<Bound<'py, PyDict>> {
    let keywords = PyDict::new(py);
    for (name, value) in &settings.parameters {
        match value {
            Parameter::Whole(whole) => keywords.set_item(name, whole),
            Parameter::Number(number) => keywords.set_item(name, number),
            Parameter::Flag(flag) => keywords.set_item(name, flag),
            text => keywords.set_item(name, text.to_string()),
        }?;
    }
    Ok(keywords)
}

/// What `json.loads` would give for the same document.
fn object(py: Python<'_>, node: &Node<'_>) -> PyResult<Py<PyAny>> {
    match &node.value {
        Value::Flag(flag) => flag.into_py_any(py),
        Value::Text(text) => text.as_ref().into_py_any(py),
        Value::Number(digits) => match digits.parse::<i64>() {
            Ok(whole) => whole.into_py_any(py),
            Err(_) => digits.parse::<f64>()?.into_py_any(py),
        },
        Value::List(items) => {
            items.iter().map(|item| object(py, item)).collect::<PyResult<Vec<_>>>()?.into_py_any(py)
        }
        Value::Table(entries) => {
            let table = PyDict::new(py);
            entries.iter().try_for_each(|(key, item)| table.set_item(&**key, object(py, item)?))?;
            table.into_py_any(py)
        }
        _ => Ok(py.None()),
    }
}
